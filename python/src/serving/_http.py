"""Sends one request to a server, and turns a failure into an exception. It follows no redirect."""

import contextlib
import http.client
import json
import uuid
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import urlencode, urlsplit

from serving._errors import InputError, ServerError

JSON = "application/json"


class Body(NamedTuple):
    media_type: str
    content: bytes | memoryview


class Reply(NamedTuple):
    headers: http.client.HTTPMessage
    content: bytes

    def json(self) -> Any:
        return json.loads(self.content)


class Endpoint:
    def __init__(self, url: str, token: str | None, timeout: float | None) -> None:
        self._address = urlsplit(url)
        if self._address.scheme not in ("http", "https") or not self._address.hostname or self._address.username:
            raise InputError("A server's address is http://HOST:PORT or https://HOST:PORT, with no user in it.")
        self.url = url
        self._headers = {"Authorization": f"Bearer {token.strip()}"} if token else {}
        self._timeout = timeout

    def send(
        self,
        method: str,
        path: str,
        query: Mapping[str, object] | None = None,
        body: Body | None = None,
        accept: str = JSON,
    ) -> Reply:
        """Parameters that are None are left out."""
        given = {key: _parameter(value) for key, value in (query or {}).items() if value is not None}
        target = self._address.path.rstrip("/") + path + (f"?{urlencode(given)}" if given else "")
        headers = self._headers | {"Accept": accept} | ({"Content-Type": body.media_type} if body else {})
        try:
            response, content = self._exchange(method, target, body, headers)
        except (OSError, http.client.HTTPException) as error:
            raise ServerError(
                f"There was no answer from {self.url}: {error}. Start 'serving serve', or name the server in "
                "SERVING_URL."
            ) from error
        if response.status >= http.HTTPStatus.MULTIPLE_CHOICES:
            raise self._failure(response, content)
        return Reply(response.headers, content)

    def _exchange(
        self, method: str, target: str, body: Body | None, headers: Mapping[str, str]
    ) -> tuple[http.client.HTTPResponse, bytes]:
        kind = http.client.HTTPSConnection if self._address.scheme == "https" else http.client.HTTPConnection
        with contextlib.closing(kind(self._address.netloc, timeout=self._timeout)) as connection:
            connection.connect()
            # A server that refuses a body may stop reading it, and its answer says why.
            with contextlib.suppress(BrokenPipeError, ConnectionResetError):
                connection.request(method, target, body.content if body else None, dict(headers))
            response = connection.getresponse()
            return response, response.read()

    def _failure(self, response: http.client.HTTPResponse, content: bytes) -> Exception:
        try:
            detail = json.loads(content)["detail"]
        except (ValueError, LookupError, TypeError):
            return ServerError(f"{self.url} answered {response.status} {response.reason}.", response.status)
        is_input = response.status == http.HTTPStatus.BAD_REQUEST
        return InputError(detail) if is_input else ServerError(detail, response.status)


def json_body(value: object) -> Body:
    return Body(JSON, json.dumps(value).encode())


def form_body(fields: Mapping[str, str | bytes | None]) -> Body:
    """Bytes go as files, and fields that are None are left out."""
    boundary = uuid.uuid4().hex
    parts: list[bytes] = []
    for name, value in fields.items():
        if value is not None:
            file_name = f'; filename="{name}"' if isinstance(value, bytes) else ""
            head = f'--{boundary}\r\nContent-Disposition: form-data; name="{name}"{file_name}\r\n\r\n'
            parts += [head.encode(), value if isinstance(value, bytes) else value.encode(), b"\r\n"]
    return Body(f"multipart/form-data; boundary={boundary}", b"".join([*parts, f"--{boundary}--\r\n".encode()]))


def _parameter(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return ",".join(value) if isinstance(value, list | tuple) else str(value)

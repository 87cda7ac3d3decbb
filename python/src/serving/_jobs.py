"""A training job on a server."""

import sys
import time
from collections.abc import Callable
from typing import Any, Self

from serving._errors import ServerError, warn
from serving._http import Endpoint

PATH = "/admin/training-jobs"

_POLL_SECONDS = 0.25

Progress = bool | Callable[["Job"], object]


class Job:
    """Its properties are as the server last told them. `wait` and `refresh` ask again."""

    def __init__(self, endpoint: Endpoint, reply: dict[str, Any]) -> None:
        self._endpoint = endpoint
        self._reply = reply

    @property
    def id(self) -> str:
        return str(self._reply["id"])

    @property
    def state(self) -> str:
        """queued, running, succeeded, failed or cancelled."""
        return str(self._reply["state"])

    @property
    def activity(self) -> str:
        """What a running job is doing, or else its state."""
        return str(self._reply.get("progress", {}).get("activity", self.state))

    @property
    def progress(self) -> float:
        """From 0 to 1."""
        return 1.0 if self.result else float(self._reply.get("progress", {}).get("fraction", 0))

    @property
    def result(self) -> dict[str, Any]:
        """Once it has succeeded: `version`, `stage`, `run_id`, `metrics`, `warnings` and any `gate`."""
        return dict(self._reply.get("result", {}))

    @property
    def version(self) -> int | None:
        return self.result.get("version")

    @property
    def metrics(self) -> dict[str, float]:
        return dict(self.result.get("metrics", {}))

    def refresh(self) -> Self:
        self._update(self._endpoint.send("GET", f"{PATH}/{self.id}").json())
        return self

    def cancel(self) -> Self:
        self._endpoint.send("DELETE", f"{PATH}/{self.id}")
        return self.refresh()

    def wait(self, timeout: float | None = None, progress: Progress = True) -> Self:
        """Returns once the job has succeeded, and raises ServerError if it fails or is cancelled.

        `progress` is called with the job whenever that has changed. True prints to standard error. After a
        TimeoutError or a KeyboardInterrupt the job goes on.
        """
        report = _print if progress is True else progress or (lambda _: None)
        started, reported = time.monotonic(), None
        while self.state in ("queued", "running"):
            if timeout is not None and time.monotonic() - started > timeout:
                raise TimeoutError(f"The job {self.id} is still {self.state}.")
            time.sleep(_POLL_SECONDS)
            self.refresh()
            if reported != (reported := (self.activity, self.progress)):
                report(self)
        if self.state != "succeeded":
            raise ServerError(self._reply.get("error") or f"The job {self.id} was {self.state}.")
        return self

    def __repr__(self) -> str:
        outcome = self.activity if self.version is None else f"version {self.version}"
        return f"<serving.Job {self.id} for {self._reply['model']!r}: {outcome}>"

    def _update(self, reply: dict[str, Any]) -> None:
        had_result, self._reply = bool(self.result), reply
        if "warning" in reply:
            warn([reply["warning"]])
        if not had_result:
            warn(self.result.get("warnings", []))


def _print(job: Job) -> None:
    """A terminal or a notebook shows each line in place of the last."""
    end = "" if job.state in ("queued", "running") else "\n"
    print(f"\r{job.progress:4.0%} {job.activity:<60}", end=end, file=sys.stderr, flush=True)

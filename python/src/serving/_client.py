"""Calls a Serving server."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack
from urllib.parse import quote

import numpy as np
import pyarrow as pa

from serving import _conversion, _jobs, _predicting, _tables, _uris
from serving._errors import InputError, warn
from serving._http import Endpoint, form_body, json_body
from serving._jobs import Job, Progress
from serving._model import Model, OnError, from_file
from serving._native import NativeModel, read_model
from serving._options import ImportOptions
from serving._tables import Rows

_DEFAULT_URL = "http://127.0.0.1:8080"


class Client:
    """Calls the server at `url`, by default SERVING_URL, with `token`, by default SERVING_TOKEN.

    `timeout` is how many seconds the server may be silent. Threads and processes may share a client.
    """

    def __init__(self, url: str | None = None, token: str | None = None, *, timeout: float | None = 300) -> None:
        url = url or os.environ.get("SERVING_URL") or _DEFAULT_URL
        self._endpoint = Endpoint(url, os.environ.get("SERVING_TOKEN") if token is None else token, timeout)

    def register(
        self,
        name: str,
        model: object,
        sample: Rows = None,
        *,
        stage: str | None = None,
        description: str | None = None,
        force: bool = False,
        tolerance: float = _conversion.DEFAULT_TOLERANCE,
        **options: Unpack[ImportOptions],
    ) -> int:
        """Registers an estimator, a `Model` or a model's path, and returns the new version's number.

        An estimator must give its own scores for the `sample`, as in `convert`. The sample is also the version's
        reference for drift.
        """
        upload = _prepare(model, sample, tolerance, options)
        fields = {"model": upload.content, "reference": _reference(upload.sample)}
        query = {"stage": stage, "description": description, "force": force}
        settings = {key: value for key, value in upload.options.items() if value != []}
        if upload.sample is not None and upload.expected is not None:
            both = pa.table(
                upload.sample.columns + upload.expected.columns,
                names=upload.sample.column_names + upload.expected.column_names,
            )
            fields["verify"] = _tables.to_parquet(both)
            settings["tolerance"] = tolerance
        reply = self._endpoint.send("POST", f"{_admin(name)}/versions", query | settings, form_body(fields)).json()
        warn(reply.get("warnings", []))
        return int(reply["version"])

    def promote(self, name: str, version: int, stage: str = "Production", *, force: bool = False) -> dict[str, Any]:
        """Moves a version to a stage. The reply has its `previous_stage`, and the versions that were `archived`."""
        body = json_body({"stage": stage, "force": force})
        return dict(
            self._endpoint.send(
                "POST", f"{_admin(name)}/versions/{quote(str(version), safe='')}/stage", body=body
            ).json()
        )

    def predict(
        self,
        name: str,
        rows: Rows,
        *,
        stage: str | None = None,
        version: int | None = None,
        alias: str | None = None,
        routing_key: str | None = None,
        on_error: OnError = "fail",
        explain: bool | str = False,
    ) -> Any:
        """Scores on the server, by default with Production, and returns the columns that `serving score` writes.

        They are a Polars frame for a Polars frame, and otherwise a pandas frame with the index of `rows`, or an Arrow
        table where pandas is not installed. `explain` may name one of several outputs. Many rows go in several
        requests, all to the version that answered the first.
        """
        path = f"/v1/models/{quote(name, safe='')}"
        selector: dict[str, object] = {"stage": stage, "version": version, "alias": alias}
        inputs: list[str] = []
        if isinstance(rows, np.ndarray) and _tables.is_positional(rows):
            is_chosen = any(value is not None for value in selector.values())
            described = self._endpoint.send("GET", path, selector if is_chosen else {"stage": "Production"}).json()
            inputs = [field["name"] for field in described["inputs"]]

        query = selector | {"routing_key": routing_key}
        settings = {"on_error": on_error, "explain_output" if isinstance(explain, str) else "explain": explain}
        most_rows = _predicting.MOST_EXPLAINED_ROWS if explain else _predicting.MOST_ROWS
        parts = []
        for first, body in _predicting.bodies(rows, inputs, most_rows):
            try:
                reply = self._endpoint.send("POST", f"{path}/predict", query | settings, body, _predicting.ARROW)
            except InputError as error:
                raise InputError(_predicting.in_part(first, str(error))) from None
            results, answering, remarks = _predicting.read_reply(reply.content)
            warn([_predicting.in_part(first, remark) for remark in remarks])
            parts.append(results)
            query = {"version": answering}
        return _predicting.to_frame(pa.concat_tables(parts), rows)

    def load(self, uri: str, *, threads: int | None = None) -> Model:
        """Fetches a version such as `models:/churn/Production`, to score it in this process."""
        name, selector = _uris.parse(uri)
        return from_file(self._endpoint.send("GET", f"{_admin(name)}/file", selector).content, threads)

    def train(
        self,
        name: str,
        data: Rows,
        target: str | None = None,
        *,
        gate: bool = False,
        wait: bool = True,
        progress: Progress = True,
        **recipe: object,
    ) -> Job:
        """Trains the model's next version on the server, from a table, a Spark DataFrame or a file's path.

        Other keywords, such as `algorithm` and `stage`, are those of a recipe, and `reading` is its `data`. With no
        target and none of them, the model is trained as it was before. Unless `wait` is False, this waits for the job.
        """
        if "reading" in recipe:
            recipe["data"] = recipe.pop("reading")
        if target is not None:
            recipe["target"] = target
        fields: dict[str, str | bytes | None] = {
            "model": name,
            "recipe": json.dumps(recipe, ensure_ascii=False) if recipe else None,
            "gate": "true" if gate else None,
            "data": _training_file(data),
        }
        job = Job(self._endpoint, self._endpoint.send("POST", _jobs.PATH, body=form_body(fields)).json())
        return job.wait(progress=progress) if wait else job

    def __repr__(self) -> str:
        return f"<serving.Client of {self._endpoint.url}>"


def _admin(name: str) -> str:
    return f"/admin/models/{quote(name, safe='')}"


def _prepare(model: object, sample: Rows, tolerance: float, options: Mapping[str, Any]) -> _conversion.Conversion:
    if isinstance(model, Model):
        content = model._native.file()
    elif isinstance(model, str | os.PathLike):
        content = read_model(Path(model))
    else:
        return _conversion.convert_and_verify(model, sample, tolerance, options)
    loaded = Model(NativeModel(content, options))
    table = None if sample is None else _tables.to_table(sample, loaded._inputs)
    return _conversion.Conversion(content, options, loaded, table)


def _reference(sample: pa.Table | None) -> bytes | None:
    if sample is None:
        return None
    if len(sample) < _conversion.FEWEST_REFERENCE_ROWS:
        warn([f"The sample is not the reference for drift, which takes {_conversion.FEWEST_REFERENCE_ROWS} rows."])
        return None
    return _tables.to_parquet(sample)


def _training_file(data: Rows) -> bytes:
    if isinstance(data, str | os.PathLike):
        return Path(data).read_bytes()
    if _tables.is_positional(data):
        raise InputError("Training needs columns with names, so give a frame or a dict of columns.")
    if hasattr(data, "sparkSession"):
        data = data.toArrow() if hasattr(data, "toArrow") else data.toPandas()
    table = _tables.to_table(data)
    # A file has no categorical type, and only text is taken for categories.
    columns = [column.cast(pa.string()) if pa.types.is_dictionary(column.type) else column for column in table.columns]
    return _tables.to_parquet(pa.table(columns, names=table.column_names))

"""The `loader_module` of the `python_function` flavour, with which MLflow loads a version that it downloaded."""

import importlib
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from serving import _tables
from serving._errors import InputError, warn
from serving._loading import load
from serving._model import Model
from serving._outputs import Values, typed_labels
from serving._tables import Rows


class PythonFunction:
    """Gives what the server's /invocations gives for the model, as arrays and frames."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._reply = model._description["mlflow"]

    def get_raw_model(self) -> Model:
        return self._model

    def predict(self, frame: Rows, params: Mapping[str, Any] | None = None) -> Any:  # noqa: ARG002 - as in /invocations
        layout, shortfall = self._reply["layout"], self._reply["shortfall"]
        if not self._reply["results"]:
            raise InputError(f"{shortfall} For the model's own prediction, load it with serving.load.")
        values = self._model._score(self._unwrap(frame), threads=None).values
        warn([shortfall] if shortfall else [])
        as_records = layout == "records" or (layout == "as_requested" and _tables.is_pandas(frame))
        results = {result["name"]: self._cells(result, values, as_records) for result in self._reply["results"]}
        if as_records:
            columns = {name: cells.tolist() if cells.ndim > 1 else cells for name, cells in results.items()}
            return importlib.import_module("pandas").DataFrame(columns)
        return next(iter(results.values())) if layout == "list" else results

    def _unwrap(self, rows: Rows) -> Rows:
        """A model whose inputs have no names takes its one tensor under any name."""
        is_one_tensor = isinstance(rows, Mapping) and [np.ndim(tensor) for tensor in rows.values()] == [2]
        return next(iter(rows.values())) if is_one_tensor and self._model._description["positional"] else rows

    def _cells(self, result: Mapping[str, Any], values: Values, as_records: bool) -> NDArray[Any]:
        cells = values[:, result["columns"]]
        outputs = self._model._outputs
        if result["kind"] == "probabilities_by_label":
            labels = [label for output in outputs for label in output.labels]
            return np.array([dict(zip(labels, row, strict=True)) for row in cells.tolist()], dtype=object)
        if result["kind"] in ("prediction", "label_text"):
            cells = np.column_stack(
                [
                    typed_labels(output.labels, result["type"])[column.astype(np.intp)] if output.labels else column
                    for output, column in zip(outputs, cells.T, strict=True)
                ]
            )
        is_list = len(outputs) > 1 or result["kind"] == "probabilities" or (result["is_column"] and not as_records)
        return cells if is_list else cells[:, 0]


def _load_pyfunc(path: str) -> PythonFunction:
    return PythonFunction(load(path))

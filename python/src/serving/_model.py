"""A loaded model."""

import dataclasses
import json
import os
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from serving import _outputs, _tables
from serving._errors import InputError, warn
from serving._native import NativeModel, Options, Scores
from serving._outputs import Output, Values
from serving._tables import Rows

OnError = Literal["fail", "null"]


@dataclasses.dataclass(frozen=True, eq=False)
class Explanation:
    """In each row, the base value plus the contributions is the raw score."""

    values: Values
    """The contributions, with a row for each row and a column for each of `feature_names`."""
    base_values: Values
    raw_scores: Values
    classes: NDArray[Any] | None
    """The class whose score is explained in each row, or None for a regression."""
    feature_names: list[str]
    method: str
    estimate: bool
    scale: str
    background: str

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype=dtype)


class Model:
    """A model from `load` or `convert`. Any number of threads may score with it, and it can be pickled.

    `threads` is the most that one call may use. By default that is OMP_NUM_THREADS, or else one for each core.
    """

    def __init__(self, native: NativeModel, threads: int | None = None) -> None:
        self.threads = threads
        self._native = native
        self._description = native.describe()
        self._inputs: list[str] = [field["name"] for field in self._description["inputs"]]
        self._columns: list[str] = [column["name"] for column in self._description["columns"]]
        self._outputs = [Output(self._description, index) for index in range(len(self._description["outputs"]))]

    @property
    def feature_names_in_(self) -> NDArray[Any]:
        return np.array(self._inputs, dtype=object)

    @property
    def n_features_in_(self) -> int:
        return len(self._inputs)

    @property
    def classes_(self) -> Any:
        """An array, in the order of `predict_proba`'s columns. With several outputs, a list with one for each."""
        classes = [output.classes.copy() for output in self._outputs]
        if not any(map(len, classes)):
            raise AttributeError("The model predicts a number, so it has no classes.")
        return classes if len(classes) > 1 else classes[0]

    @property
    def notes(self) -> list[str]:
        """What the import assumed or left out."""
        return list(self._description["notes"])

    def predict(self, rows: Rows, *, threads: int | None = None) -> NDArray[Any]:
        """A label or a value for each row. With several outputs, there is a column for each."""
        values = self._score(rows, threads).values
        columns = [output.predictions_in(values) for output in self._outputs]
        return np.column_stack(columns) if len(columns) > 1 else columns[0]

    def predict_proba(self, rows: Rows, *, threads: int | None = None) -> Any:
        """An array with a column for each of `classes_`. With several outputs, a list with one for each."""
        if not all(output.probabilities for output in self._outputs):
            raise InputError("The model gives no probabilities. Call predict, or predict_table for all that it gives.")
        values = self._score(rows, threads).values
        matrices = [output.probabilities_in(values) for output in self._outputs]
        return matrices if len(matrices) > 1 else matrices[0]

    def predict_table(self, rows: Rows, *, on_error: OnError = "fail", threads: int | None = None) -> pa.Table:
        """Every result, in the columns that `serving score` writes.

        With `on_error="null"` a row that cannot be scored has nulls, and its reason in the column `error`.
        """
        if on_error not in ("fail", "null"):
            raise InputError(f"on_error is 'fail' or 'null', not {on_error!r}.")
        scores = self._score(rows, threads, keeps_bad_rows=on_error == "null")
        errors = scores.errors if on_error == "null" else None
        return _outputs.to_arrow(scores.values, self._columns, self._outputs, errors)

    def explain(self, rows: Rows, *, output: str | None = None, threads: int | None = None) -> Explanation:
        """How much each input moved each row's score. `output` names one of several."""
        scores = self._score(rows, threads, explains=True, explain_output=None if output is None else output.encode())
        explained = next(each for each in self._outputs if output in (None, each.name))
        return Explanation(
            values=scores.values[:, len(self._columns) : -2],
            base_values=scores.values[:, -2],
            raw_scores=scores.values[:, -1],
            classes=_explained_classes(explained, scores.values),
            feature_names=list(self._inputs),
            **json.loads(scores.explanation or b""),
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes Serving's own model file, which `load`, `serving import` and `serving score` read."""
        Path(path).write_bytes(self._native.file())

    def __reduce__(self) -> tuple[Any, ...]:
        return from_file, (self._native.file(), self.threads)

    def __repr__(self) -> str:
        return f"<serving.Model from {self._description['format']}: {len(self._inputs)} inputs, {self._columns}>"

    def _score(self, rows: Rows, threads: int | None, **settings: object) -> Scores:
        options = Options(_count_threads(self.threads if threads is None else threads), **settings)
        scores = self._native.score(_tables.for_scoring(rows, self._inputs), options)
        warn(scores.warnings)
        return scores


def from_file(content: bytes, threads: int | None = None) -> Model:
    """Pickles name this function."""
    return Model(NativeModel(content, {}), threads)


def _count_threads(threads: int | None) -> int:
    """Spark and joblib set the variable to a worker's share of the cores. The library takes 0 for all of them."""
    if threads is None:
        share = os.environ.get("OMP_NUM_THREADS", "")
        return int(share) if share.isdecimal() else 0
    if threads < 1:
        raise InputError(f"threads must be at least 1, or None for the default, not {threads}.")
    return threads


def _explained_classes(output: Output, values: Values) -> NDArray[Any] | None:
    if not output.labels or output.score is not None:
        return None
    if len(output.labels) > 2:
        return output.predictions_in(values)
    return output.classes.take(np.full(len(values), output.positive_class))

"""Gives a model's numbers the names, shapes and types that its description says they have."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Values = NDArray[np.float64]


class Output:
    """One of a model's outputs, and where its results are among the columns of `Values`."""

    def __init__(self, description: Mapping[str, Any], index: int) -> None:
        own = description["outputs"][index]
        columns = [(place, column) for place, column in enumerate(description["columns"]) if column["output"] == index]
        self.name: str = own["name"]
        self.labels: list[str] = own["labels"]
        self.classes = typed_labels(self.labels, own["type"])
        self.positive_class: int = own["positive_class"]
        self.prediction = columns[0][0]
        self.probabilities = [place for place, column in columns if column["kind"] == "probability"]
        self.score = next((place for place, column in columns if column["kind"] == "score"), None)

    def predictions_in(self, values: Values) -> NDArray[Any]:
        column = values[:, self.prediction]
        return self.classes[column.astype(np.intp)] if self.labels else column.copy()

    def probabilities_in(self, values: Values) -> Values:
        return values[:, self.probabilities[0] : self.probabilities[-1] + 1].copy()


def typed_labels(labels: Sequence[str], cell_type: str) -> NDArray[Any]:
    if cell_type == "text":
        return np.array(labels, dtype=object)
    numbers = [{"true": "1", "false": "0"}.get(label.strip().lower(), label) for label in labels]
    if cell_type == "real":
        return np.array([float(number) for number in numbers])
    return np.array([int(number) for number in numbers], dtype=np.bool_ if cell_type == "boolean" else np.int64)


def to_arrow(values: Values, names: Sequence[str], outputs: Sequence[Output], errors: list[str] | None) -> pa.Table:
    """The columns that `serving score` writes. With `errors`, a row of NaN becomes nulls and the next of them."""
    failed = np.isnan(values[:, 0]) if errors else None
    arrays = [pa.array(column, mask=failed) for column in values.T]
    for output in outputs:
        if output.labels:
            arrays[output.prediction] = pa.array(output.classes).take(arrays[output.prediction].cast(pa.int64()))
    table = pa.table(arrays, names=list(names))
    if errors is None:
        return table
    if failed is None:
        return table.append_column("error", pa.nulls(len(values), pa.string()))
    return table.append_column("error", pa.array(errors).take(pa.array(failed.cumsum() - 1, mask=~failed)))

"""Holds a converted model to its library's own scores, by the rule of `serving import --verify`."""

import importlib
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from serving import _tables
from serving._errors import InputError, ModelError
from serving._model import Model
from serving._native import Options, Scores
from serving._outputs import Output, Values
from serving._tables import Rows

Expected = dict[int, Values]
"""By the place of each column that the library gives. A class is its index, or NaN if the model lacks it."""


def verify(
    model: Model, estimator: Any, *, sample: Rows, table: pa.Table, tolerance: float, options: Mapping[str, Any]
) -> pa.Table:
    """Returns the library's scores for the sample, which `table` holds too."""
    if not 0 <= tolerance < math.inf:
        raise InputError("The tolerance must be a number, and not negative.")
    if len(table) == 0:
        raise InputError("The sample has no rows.")
    ours = model._native.score(table, Options(keeps_bad_rows=True))
    expected = _library_scores(model, estimator, _for_library(sample), options)
    differences = {place: ~_agrees(model, place, ours.values, theirs, tolerance) for place, theirs in expected.items()}
    if any(rows.any() for rows in differences.values()):
        raise _refusal(model, ours, expected, differences, tolerance)
    return pa.table({model._columns[place]: _shown(model, place, theirs) for place, theirs in expected.items()})


def _for_library(sample: Rows) -> Rows:
    """The libraries take frames and arrays, but not dicts or Arrow."""
    if _tables.is_positional(sample) or _tables.is_pandas(sample) or type(sample).__module__.startswith("polars"):
        return sample
    return _tables.to_table(sample).to_pandas()


def _library_scores(model: Model, estimator: Any, sample: Rows, options: Mapping[str, Any]) -> Expected:
    outputs = model._outputs
    predicted = _predict(estimator, sample)
    gives_probabilities = all(output.probabilities for output in outputs)
    # A booster's predict gives probabilities, but with multi:softmax a class.
    may_be_probabilities = predicted.shape[1] > 1 or len(outputs[0].labels) == 2
    if gives_probabilities and may_be_probabilities and type(estimator).__name__ == "Booster":
        return _probabilities(outputs, predicted)

    expected: Expected = {}
    if gives_probabilities and hasattr(estimator, "predict_proba"):
        expected |= _probabilities(outputs, estimator.predict_proba(sample))
    if outputs[0].score is not None:
        expected[outputs[0].score] = np.asarray(estimator.decision_function(sample), dtype=float)
    if "threshold" not in options or not expected:
        expected |= _predictions(outputs, predicted, estimator if "labels" in options else None)
    return expected


def _predict(estimator: Any, sample: Rows) -> NDArray[Any]:
    if type(estimator).__name__ == "Booster" and type(estimator).__module__.startswith("xgboost"):
        sample = importlib.import_module("xgboost").DMatrix(sample, enable_categorical=True)
    predicted = np.asarray(estimator.predict(sample))
    return predicted.reshape(len(predicted), -1)


def _probabilities(outputs: list[Output], given: Any) -> Expected:
    """A library gives every class's, or only each output's second."""
    matrix = np.hstack(given) if isinstance(given, list) else np.asarray(given)
    places = [place for output in outputs for place in output.probabilities]
    if matrix.shape[1] != len(places):
        places = [output.probabilities[-1] for output in outputs]
    _require_width(matrix, len(places))
    return dict(zip(places, matrix.astype(float).T, strict=True))


def _predictions(outputs: list[Output], predicted: NDArray[Any], relabelled: Any) -> Expected:
    _require_width(predicted, len(outputs))
    expected: Expected = {}
    for index, (output, column) in enumerate(zip(outputs, predicted.T, strict=True)):
        classes = output.classes if relabelled is None else _own_classes(relabelled, index, len(output.labels))
        indices = {label: place for labels in (output.labels, classes) for place, label in enumerate(labels)}
        numbers = [indices.get(label, math.nan) for label in column.tolist()] if output.labels else column
        expected[output.prediction] = np.asarray(numbers, dtype=float)
    return expected


def _own_classes(estimator: Any, output: int, count: int) -> Any:
    classes = getattr(estimator, "classes_", range(count))
    return classes[output] if isinstance(classes, list) else classes


def _require_width(matrix: NDArray[Any], width: int) -> None:
    if matrix.shape[1] != width:
        raise ModelError(f"The library gives {matrix.shape[1]} results for each row, where the model has {width}.")


def _classifier_at(model: Model, place: int) -> Output | None:
    return next((output for output in model._outputs if output.labels and output.prediction == place), None)


def _agrees(model: Model, place: int, values: Values, theirs: Values, tolerance: float) -> NDArray[np.bool_]:
    def are_close(first: Values, second: Values) -> NDArray[np.bool_]:
        return np.asarray(np.abs(first - second) <= tolerance * np.maximum(1, np.abs(first)))

    ours, output = values[:, place], _classifier_at(model, place)
    if output is None:
        return are_close(ours, theirs)
    agrees = np.asarray(ours == theirs)
    if output.probabilities:
        # Either of two classes that are equally probable is right.
        rows = np.flatnonzero(~agrees & ~np.isnan(ours + theirs))
        first, second = (values[rows, output.probabilities[0] + each[rows].astype(np.intp)] for each in (ours, theirs))
        agrees[rows] = are_close(first, second)
    return agrees


def _shown(model: Model, place: int, numbers: Values) -> list[Any]:
    output = _classifier_at(model, place)
    if output is None:
        return list(numbers.tolist())
    return [None if math.isnan(number) else output.labels[int(number)] for number in numbers]


def _refusal(
    model: Model, ours: Scores, expected: Expected, differences: Mapping[int, NDArray[np.bool_]], tolerance: float
) -> ModelError:
    rows = np.flatnonzero(np.any(list(differences.values()), axis=0))
    first = rows[:1]
    place = next(place for place, differs in differences.items() if differs[first].all())
    theirs, own = (_shown(model, place, numbers[first])[0] for numbers in (expected[place], ours.values[:, place]))
    result = f"none. {ours.errors[0]}" if np.isnan(ours.values[first, place]).all() else f"{own!r}."
    sentences = [
        f"The model differs from its library's scores by more than {tolerance} in {len(rows)} of {len(ours.values)} "
        f"rows. In row {rows[0] + 1}, the library's {model._columns[place]} is {theirs!r} and ours is {result}",
        *ours.warnings,
        *model._description["warnings"],
    ]
    return ModelError(" ".join(sentences))

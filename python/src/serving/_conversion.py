"""Converts a fitted estimator, by giving its pickle to the importer."""

import dataclasses
import os
import pickle
from collections.abc import Mapping
from typing import Any, Unpack

import pyarrow as pa

from serving import _tables, _verification
from serving._errors import InputError, ModelError, warn
from serving._model import Model
from serving._native import NativeModel
from serving._options import ImportOptions
from serving._tables import Rows

DEFAULT_TOLERANCE = 1e-5
FEWEST_REFERENCE_ROWS = 50


@dataclasses.dataclass(frozen=True)
class Conversion:
    """What was imported and how, so that a server can do the same."""

    content: bytes
    options: Mapping[str, Any]
    model: Model
    sample: pa.Table | None = None
    expected: pa.Table | None = None
    """The library's scores for the sample, under the names that `serving score` writes."""


def convert(
    estimator: object,
    sample: Rows = None,
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    threads: int | None = None,
    **options: Unpack[ImportOptions],
) -> Model:
    """Converts a fitted scikit-learn, XGBoost, LightGBM or CatBoost model, or a pipeline of them.

    It is refused unless it gives the estimator's own scores for the `sample`, within a `tolerance` that is relative
    for numbers above 1. The sample also tells which columns are 32-bit floats or pandas categories. One of at least
    50 rows becomes the reference that explanations and drift are measured from.
    """
    conversion = convert_and_verify(estimator, sample, tolerance, options)
    model = conversion.model
    remarks = model._description["warnings"]
    if conversion.sample is not None and len(conversion.sample) >= FEWEST_REFERENCE_ROWS:
        model = Model(NativeModel(conversion.content, conversion.options, conversion.sample))
        remarks = model._description["warnings"]
    warn(remarks)
    model.threads = threads
    return model


def convert_and_verify(estimator: object, sample: Rows, tolerance: float, given: Mapping[str, Any]) -> Conversion:
    content = _pickle(estimator)
    options = _category_options(estimator, sample) | dict(given)
    model = Model(NativeModel(content, options))
    if sample is None:
        return Conversion(content, options, model)

    table = _tables.to_table(sample, model._inputs)
    if "floats" not in options and (floats := _float_inputs(table, model._inputs)):
        options["floats"] = floats
        model = Model(NativeModel(content, options))
    expected = _verification.verify(model, estimator, sample=sample, table=table, tolerance=tolerance, options=options)
    return Conversion(content, options, model, table, expected)


def _pickle(estimator: object) -> bytes:
    if isinstance(estimator, str | bytes | os.PathLike | Model):
        raise InputError(f"A {type(estimator).__name__} is not a fitted estimator. For a saved model, call load.")
    try:
        return pickle.dumps(estimator, protocol=4)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise ModelError(f"The model holds code of your own, which Serving cannot run: {error}") from error


def _category_options(estimator: object, sample: Rows) -> dict[str, Any]:
    """LightGBM saves the lists of pandas categories, but not whose they are."""
    if not type(estimator).__module__.startswith("lightgbm") or not _tables.is_pandas(sample):
        return {}
    return {"category_columns": [str(name) for name, dtype in sample.dtypes.items() if dtype.name == "category"]}


def _float_inputs(sample: pa.Table, inputs: list[str]) -> list[str]:
    floats = [field.name for field in sample.schema if field.type == pa.float32()]
    if floats and len(floats) == sample.num_columns:
        return ["*"]
    # LightGBM writes an underscore for a space.
    spellings = {spelling for name in floats for spelling in (name, name.replace(" ", "_"))}
    return [name for name in inputs if name in spellings]

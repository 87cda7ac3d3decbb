"""Scores a Spark DataFrame on its executors, whose Python must have this package."""

import dataclasses
import functools
import logging
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, cast

import pyarrow as pa

from serving._errors import InputError, ServingWarning, warn
from serving._loading import load
from serving._model import Model, OnError, from_file

if TYPE_CHECKING:
    from pyspark import Accumulator
    from pyspark.sql import DataFrame

# The parts of a warning that differ from batch to batch.
_COUNTS = re.compile(r"in [\d,]+ rows? \(.*\)|in row \d+")


def score(
    frame: "DataFrame",
    model: Model | str | os.PathLike[str],
    keep: str | Sequence[str] = (),
    *,
    on_error: OnError = "fail",
) -> "DataFrame":
    """Returns the `keep` columns, and then those that `serving score` writes, for each of the frame's rows.

    `model` is a `Model`, or anything that `load` takes. It is loaded now, so every row gets the same version however
    late Spark computes it.
    """
    from pyspark.sql.pandas.types import from_arrow_schema, to_arrow_schema
    from pyspark.sql.types import StructType

    model = model if isinstance(model, Model) else load(model)
    kept = list(dict.fromkeys([keep] if isinstance(keep, str) else keep))
    inputs = _input_columns(frame.columns, model, kept)
    selected = frame.select([_quote(name) for name in dict.fromkeys(inputs + kept)])

    # Scoring no rows tells the results' types, and of an absent column, before Spark starts any task.
    results = model.predict_table(to_arrow_schema(selected.schema).empty_table().select(inputs), on_error=on_error)
    if taken := [name for name in kept if name.lower() in map(str.lower, results.column_names)]:
        raise InputError(f"The column {taken[0]!r} cannot be kept, since a result has that name. Rename it first.")

    # mapInArrow cannot take a name with a dot in it, so the task has the columns by their places.
    columns = selected.toDF(*(f"_{place}" for place in range(len(selected.columns))))
    task = _Task(model._native.file(), selected.columns, inputs, kept, on_error, _warning_channel(frame))
    schema = StructType([selected.schema[name] for name in kept] + from_arrow_schema(results.schema).fields)
    return columns.mapInArrow(task.score, schema)


@dataclasses.dataclass(frozen=True)
class _Task:
    """What an executor is sent. PySpark broadcasts one that is large, so that each executor fetches it once."""

    file: bytes
    columns: list[str]
    inputs: list[str]
    kept: list[str]
    on_error: OnError
    channel: "Accumulator[dict[str, str]] | None"

    def score(self, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        model = _model_in(self.file)
        for batch in batches:
            table = pa.table(batch.columns, names=self.columns)
            with warnings.catch_warnings(record=self.channel is not None) as caught:
                warnings.simplefilter("always", ServingWarning)
                results = model.predict_table(table.select(self.inputs), on_error=self.on_error, threads=1)
            if caught and self.channel is not None:
                self.channel.add({_COUNTS.sub("", str(each.message)): str(each.message) for each in caught})
            columns = table.select(self.kept).columns + results.columns
            yield from pa.table(columns, names=self.kept + results.column_names).to_batches()


class _FirstWarnings:
    """Keeps the first warning of each kind and column. On the driver it issues that one, as its task ends."""

    def zero(self, _: dict[str, str]) -> dict[str, str]:
        return {}

    def addInPlace(self, known: dict[str, str], found: dict[str, str]) -> dict[str, str]:  # noqa: N802 - Spark's name
        from pyspark import TaskContext

        new = [message for kind, message in found.items() if kind not in known]
        for message in new if TaskContext.get() is None else []:
            try:
                warn([f"In one batch of a Spark task: {message}"])
            except ServingWarning as error:
                # A filter has made it an exception, which would end Spark's thread for accumulators.
                logging.getLogger(__name__).error("%s", error)
        return found | known


def _warning_channel(frame: "DataFrame") -> "Accumulator[dict[str, str]] | None":
    """Spark Connect has no accumulators, so there the warnings stay in the executors' logs."""
    if ".connect." in type(frame).__module__:
        return None
    return frame.sparkSession.sparkContext.accumulator({}, cast(Any, _FirstWarnings()))


def _input_columns(columns: list[str], model: Model, kept: list[str]) -> list[str]:
    """Spark then reads no others. Where the names are not plainly the model's, the model's own rules decide."""
    if absent := [name for name in kept if name not in columns]:
        raise InputError(f"The frame has no column {absent[0]!r} to keep.")
    if set(model._inputs).issubset(columns):
        return list(model._inputs)
    is_too_wide = model._description["positional"] and len(columns) > len(model._inputs)
    return [name for name in columns if name not in kept or name in model._inputs or not is_too_wide]


def _quote(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


@functools.lru_cache(maxsize=2)
def _model_in(file: bytes) -> Model:
    """A worker process runs many tasks, and compiles the model for the first."""
    return from_file(file)

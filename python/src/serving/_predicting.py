"""The bodies of requests to `predict`, and the frame that their replies make."""

import importlib
import importlib.util
import json
from collections.abc import Iterator, Sequence
from typing import Any

import pyarrow as pa

from serving import _tables
from serving._http import JSON, Body
from serving._outputs import typed_labels
from serving._tables import Rows

ARROW = "application/vnd.apache.arrow.stream"

# Well within a server's default limits.
MOST_ROWS = 250_000
MOST_EXPLAINED_ROWS = 5_000
MOST_BYTES = 32 << 20


def bodies(rows: Rows, inputs: Sequence[str], most_rows: int) -> Iterator[tuple[int, Body]]:
    """Each part of the rows, after the number of rows that come before it. There is always one."""
    if _tables.is_records(rows):
        records = rows if isinstance(rows, list | tuple) else [rows]
        for first in range(0, max(1, len(records)), most_rows):
            yield first, Body(JSON, _tables.to_json(records[first : first + most_rows]))
        return

    table = _tables.to_table(rows, inputs)
    step = max(1, min(most_rows, MOST_BYTES * len(table) // max(1, table.nbytes)))
    for first in range(0, max(1, len(table)), step):
        stream = pa.BufferOutputStream()
        with pa.ipc.new_stream(stream, table.schema) as writer:
            writer.write_table(table.slice(first, step))
        yield first, Body(ARROW, memoryview(stream.getvalue()).cast("B"))


def read_reply(content: bytes) -> tuple[pa.Table, int, list[str]]:
    """The results, the version that gave them, and its warnings."""
    table = pa.ipc.open_stream(content).read_all()
    about = table.schema.metadata
    columns = [_typed(column, field) for column, field in zip(table.columns, table.schema, strict=True)]
    return pa.table(columns, names=table.column_names), int(about[b"version"]), json.loads(about[b"warnings"])


def in_part(first: int, message: str) -> str:
    return f"Counting from after row {first:,}: {message}" if first else message


def to_frame(results: pa.Table, rows: Rows) -> Any:
    if type(rows).__module__.startswith("polars"):
        return importlib.import_module("polars").from_arrow(results)
    if importlib.util.find_spec("pandas") is None:
        return results
    frame = results.to_pandas()
    if _tables.is_pandas(rows):
        frame.index = rows.index
    return frame


def _typed(column: pa.ChunkedArray, field: pa.Field) -> pa.ChunkedArray:
    """Labels come as text, and get the type that `Model.predict` gives them."""
    label_type = (field.metadata or {}).get(b"label_type", b"text").decode()
    if label_type == "text":
        return column
    labels = column.combine_chunks().dictionary_encode()
    return pa.array(typed_labels(labels.dictionary.to_pylist(), label_type)).take(labels.indices)

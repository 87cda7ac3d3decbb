"""Turns the tables that users have into Arrow or JSON. What their values mean is for the library or the server."""

import datetime
import decimal
import io
import json
import sys
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa

from serving._errors import InputError
from serving._native import ArrowStream

Rows: TypeAlias = Any
"""A pandas or Polars frame, an Arrow table, a NumPy array, a dict of columns, one row as a dict, or a list of rows."""


def for_scoring(rows: Rows, inputs: Sequence[str]) -> ArrowStream | bytes:
    """Copies nothing that is already laid out as Arrow lays it out."""
    if is_records(rows):
        return to_json(rows)
    if type(rows) is np.ndarray and rows.ndim == 2 and rows.dtype.char in "fdil" and _is_row_major(rows):
        matrix = pa.FixedSizeListArray.from_arrays(pa.array(rows.reshape(-1)), rows.shape[1])
        return pa.chunked_array([matrix])  # type: ignore[no-any-return]
    is_arrow = hasattr(rows, "__arrow_c_stream__") and not _is_pandas(rows, "DataFrame", "Series")
    return rows if is_arrow else to_table(rows, inputs)  # type: ignore[no-any-return]


def is_records(rows: Rows) -> bool:
    """Whether it is one row, or a list of rows."""
    if isinstance(rows, Mapping):
        return not rows or not all(map(_is_column, rows.values()))
    return isinstance(rows, list | tuple)


def is_positional(rows: Rows) -> bool:
    if isinstance(rows, np.ndarray):
        return rows.dtype.names is None
    return isinstance(rows, list | tuple) and not all(isinstance(row, Mapping) for row in rows)


def is_pandas(rows: Rows) -> bool:
    return _is_pandas(rows, "DataFrame")


def to_json(records: Rows) -> bytes:
    try:
        return _encoder.encode([records] if isinstance(records, Mapping) else records).encode()
    except TypeError as error:
        raise InputError(f"The rows cannot be read: {error}.") from None


def to_table(rows: Rows, inputs: Sequence[str] = ()) -> pa.Table:
    """`inputs` names columns that have no names. Where the rows have all of them, other columns may be left out."""
    if is_positional(rows):
        return _from_matrix(np.asanyarray(rows, dtype=None if isinstance(rows, np.ndarray) else object), inputs)
    if isinstance(rows, np.ndarray):
        return _from_columns({name: rows[name] for name in rows.dtype.names or ()}, inputs)
    if is_records(rows):
        records = [rows] if isinstance(rows, Mapping) else rows
        keys = dict.fromkeys(key for record in records for key in record)
        return _from_columns({key: [record.get(key) for record in records] for key in keys}, inputs)
    if isinstance(rows, Mapping) or is_pandas(rows):
        return _from_columns(rows, inputs)
    if hasattr(rows, "__arrow_c_stream__") and not _is_pandas(rows, "Series"):
        # Polars would otherwise give views of texts, which older releases of pyarrow cannot write.
        table = pa.table(rows.to_arrow() if hasattr(rows, "to_arrow") else rows)
        return table.select(_wanted(table.column_names, inputs))
    raise InputError(
        f"A {type(rows).__name__} cannot be read as rows. Give a pandas or Polars DataFrame, an Arrow table, "
        "a NumPy array, a dict or a list of dicts."
    )


def to_parquet(table: pa.Table) -> bytes:
    import pyarrow.parquet  # Slow to import, and only uploads need it.

    content = io.BytesIO()
    pyarrow.parquet.write_table(table, content)
    return content.getvalue()


def _is_pandas(value: object, *classes: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and any(isinstance(value, getattr(pandas, name)) for name in classes)


def _is_row_major(matrix: Any) -> bool:
    return bool(matrix.flags.c_contiguous and matrix.dtype.isnative and matrix.size > 0)


def _is_column(value: object) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, str | bytes | Mapping) and getattr(value, "ndim", 1) > 0


def _wanted(names: Sequence[str], inputs: Sequence[str]) -> list[int]:
    needed = set(inputs)
    has_all = bool(needed) and needed.issubset(names)
    return [place for place, name in enumerate(names) if name in needed or not has_all]


def _from_matrix(matrix: Any, inputs: Sequence[str]) -> pa.Table:
    if matrix.ndim != 2:
        raise InputError(
            f"An array needs a row for each case and a column for each input, but this has the shape {matrix.shape}. "
            "For one row, give array.reshape(1, -1)."
        )
    if matrix.shape[1] != len(inputs):
        raise InputError(
            f"Columns bind by position here, so the model needs exactly {len(inputs)} of them, "
            f"but the input has {matrix.shape[1]}."
        )
    columns = matrix.T if np.ma.isMaskedArray(matrix) else np.asarray(matrix).T
    return pa.table([_column(values) for values in columns], names=list(inputs))


def _from_columns(columns: Any, inputs: Sequence[str]) -> pa.Table:
    items = list(columns.items())
    names = [str(name) for name, _ in items]
    places = _wanted(names, inputs)
    arrays = [_column(items[place][1]) for place in places]
    if len({len(array) for array in arrays}) > 1:
        raise InputError("The columns have different lengths. Give each a value for every row.")
    return pa.table(arrays, names=[names[place] for place in places])


def _column(values: Any) -> Any:
    """A column that Arrow has no type for, such as one of numbers and words, goes as text."""
    if isinstance(values, pa.Array | pa.ChunkedArray):
        return values
    try:
        array = pa.array(values, from_pandas=True)
        value_type = array.type.value_type if pa.types.is_dictionary(array.type) else array.type
        # Such as pandas' periods, whose stored numbers are not what they show.
        if not isinstance(value_type, pa.BaseExtensionType):
            return array
    except (pa.ArrowInvalid, pa.ArrowTypeError, pa.ArrowNotImplementedError, OverflowError, TypeError):
        pass
    return pa.array([_text(value) for value in values], pa.large_string())


def _text(value: object) -> str | None:
    plain = value if value is None or isinstance(value, str | int | float) else _plain(value, otherwise=str)
    return None if plain is None or plain != plain else str(plain)  # Only NaN differs from itself.


def _refuse(value: object) -> object:
    raise TypeError(f"a {type(value).__name__} is not a number, a text, a boolean or a date")


def _plain(value: Any, otherwise: Any = _refuse) -> object:
    """What JSON can hold, for a value that it cannot."""
    pandas = sys.modules.get("pandas")
    if value is np.ma.masked or (pandas is not None and (value is pandas.NA or value is pandas.NaT)):
        return None
    if isinstance(value, np.datetime64):
        return None if np.isnat(value) else str(value)
    if isinstance(value, np.floating):
        return float(value)
    if isinstance(value, np.integer | np.bool_ | np.ndarray) and not isinstance(value, np.timedelta64):
        return value.tolist()
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, decimal.Decimal):
        return None if value.is_nan() else format(value, "f")
    return dict(value) if isinstance(value, Mapping) else otherwise(value)


_encoder = json.JSONEncoder(default=_plain, separators=(",", ":"))

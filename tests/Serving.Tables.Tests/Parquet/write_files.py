"""Writes one table with pyarrow, DuckDB, Polars and Spark, in each of their encodings, page versions and codecs.

pyarrow and Polars also write it as Arrow's stream and file.

    write_files.py FOLDER            every file
    write_files.py FOLDER --samples  the few small ones in Samples/

cells.json says what each column holds. It comes from the values themselves, and not from any reader.
"""
import datetime
import itertools
import json
import math
import os
import random
import shutil
import struct
import sys
import tempfile
import uuid
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import duckdb
import polars
import pyarrow as pa
import pyarrow.parquet as pq
from pyspark.sql import SparkSession

EPOCH = datetime.datetime(1970, 1, 1)
NANOSECONDS = {"ms": 10**6, "us": 10**3, "ns": 1}
TEXTS = ["", " ", "Köln", "007", "NA", "日本語 😀", "a\nb", "long " * 300]
FLOATS = [-0.0, -1.0, 0.1, 65504.0, 6e-8, math.inf, -math.inf, math.nan]
DELTA_TYPES = {"INT32": "DELTA_BINARY_PACKED", "INT64": "DELTA_BINARY_PACKED"}
ENCODINGS = {
    "plain": {},
    "delta": {**DELTA_TYPES, "BYTE_ARRAY": "DELTA_LENGTH_BYTE_ARRAY", "BOOLEAN": "RLE"},
    "prefix": dict.fromkeys(["BYTE_ARRAY", "FIXED_LEN_BYTE_ARRAY"], "DELTA_BYTE_ARRAY"),
    "split": dict.fromkeys(["INT32", "INT64", "FLOAT", "DOUBLE", "FIXED_LEN_BYTE_ARRAY"], "BYTE_STREAM_SPLIT"),
}


@dataclass
class Column:
    values: pa.Array
    cells: list[str | None]


def float_cell(layout: str, value: float) -> str | None:
    rounded = struct.unpack(layout, struct.pack(layout, value))[0]
    return None if math.isnan(value) else f"float {struct.pack('>d', rounded).hex()}"


def timestamp_cell(nanoseconds: int, is_utc: bool) -> str:
    seconds, fraction = divmod(nanoseconds, 10**9)
    text = f"{(EPOCH + datetime.timedelta(seconds=seconds)).isoformat()}.{fraction:09}".rstrip("0").rstrip(".")
    return f"text {text}Z" if is_utc else f"text {text.removesuffix('T00:00:00')}"


def time_cell(nanoseconds: int) -> str:
    seconds, fraction = divmod(nanoseconds, 10**9)
    digits = f".{fraction:09}".removesuffix("00") if fraction else ""
    return f"text {seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{digits}"


class Table:
    """Each column starts with its type's extremes. Then come runs of one value, nulls and random values."""

    def __init__(self, rows: int) -> None:
        self.rows = rows
        self.random = random.Random(1)
        self.columns: dict[str, Column] = {}
        self.add_numbers()
        self.add_times()
        self.add_others()

    def add(self, name: str, kind: pa.DataType, first: Sequence[Any], draw: Callable[[], Any],
            cell: Callable[[Any], str | None]) -> None:
        values = list(first)
        while len(values) < self.rows:
            value = None if self.random.random() < 0.1 and not name.startswith("required") else draw()
            values += [value] * (self.rows // 30 + 1 if self.random.random() < 0.005 else 1)
        del values[self.rows:]
        cells = [None if value is None else cell(value) for value in values]
        self.columns[name] = Column(pa.array(values, kind), cells)

    def add_range(self, name: str, kind: pa.DataType, low: int, high: int, cell: Callable[[int], str]) -> None:
        self.add(name, kind, [0, low, high, low, 1], lambda: self.random.randint(low, high), cell)

    def add_numbers(self) -> None:
        whole = "number {}".format
        for bits in (8, 16, 32, 64):
            self.add_range(f"int{bits}", pa.type_for_alias(f"int{bits}"), -2**(bits - 1), 2**(bits - 1) - 1, whole)
            self.add_range(f"uint{bits}", pa.type_for_alias(f"uint{bits}"), 0, 2**bits - 1, whole)
        steps = itertools.count(14, 7)
        self.add("required_steps", pa.int32(), [0, -2**31], lambda: next(steps), whole)
        self.add_range("few_numbers", pa.int64(), -2, 5, whole)
        self.add("constant", pa.int32(), [], lambda: 7, whole)
        self.add("nulls", pa.int32(), [], lambda: None, whole)
        for name, layout in (("float16", "e"), ("float32", "f"), ("float64", "d")):
            self.add_floats(name, layout)
        for precision, scale in ((5, 2), (18, 0), (38, 10), (60, 20)):
            self.add_decimals(precision, scale)

    def add_floats(self, name: str, layout: str) -> None:
        self.add(name, pa.type_for_alias(name), FLOATS, lambda: self.random.gauss(0, 100),
                 lambda value: float_cell(layout, value))

    def add_decimals(self, precision: int, scale: int) -> None:
        most = 10**precision - 1
        kind = (pa.decimal128 if precision <= 38 else pa.decimal256)(precision, scale)
        self.add(f"decimal{precision}", kind, [Decimal(f"{value}e-{scale}") for value in (0, -1, most, -most)],
                 lambda: Decimal(f"{self.random.randint(-most, most)}e-{scale}"), "number {:f}".format)

    def add_times(self) -> None:
        self.add_range("date", pa.date32(), -719162, 2932896, lambda days: timestamp_cell(days * 86400 * 10**9, False))
        for unit in NANOSECONDS:
            self.add_times_in(unit)

    def add_times_in(self, unit: str) -> None:
        step = NANOSECONDS[unit]
        most = 2 * 10**18 // step
        self.add_range(f"local_{unit}", pa.timestamp(unit), -most, most, lambda n: timestamp_cell(n * step, False))
        self.add_range(f"utc_{unit}", pa.timestamp(unit, "UTC"), -most, most, lambda n: timestamp_cell(n * step, True))
        kind = pa.time32(unit) if unit == "ms" else pa.time64(unit)
        self.add_range(f"time_{unit}", kind, 0, 86400 * 10**9 // step - 1, lambda n: time_cell(n * step))

    def add_others(self) -> None:
        text = "text {}".format
        for name in ("boolean", "required_boolean"):
            self.add(name, pa.bool_(), [], lambda: self.random.random() < 0.5, lambda value: f"boolean {value}".lower())
        self.add("text", pa.string(), TEXTS, lambda: f"customer {self.random.randrange(10**6)}", text)
        self.add("few_texts", pa.string(), [], lambda: self.random.choice(TEXTS[:-1]), text)
        self.add("category", pa.dictionary(pa.int32(), pa.string()), [], lambda: self.random.choice("abc"), text)
        self.add("json", pa.json_(), [], lambda: f"[{self.random.randrange(9)}]", text)
        self.add("uuid", pa.uuid(), [], lambda: self.random.randbytes(16), lambda value: text(uuid.UUID(bytes=value)))
        self.add("binary", pa.binary(), [], lambda: b"\xff\x00", lambda _: "unreadable")
        for name, kind, value in (("list", pa.list_(pa.int32()), [1, None]),
                                  ("struct", pa.struct([("a", pa.int32())]), {"a": 1}),
                                  ("map", pa.map_(pa.string(), pa.int32()), [("a", 1)])):
            self.columns[name] = Column(pa.array([value] * self.rows, kind), ["unreadable"] * self.rows)
        self.add("last", pa.int32(), [], lambda: self.random.randrange(9), "number {}".format)

    def without(self, *prefixes: str) -> pa.Table:
        """For a writer that lacks some types, or would change their values."""
        kept = {name: column.values for name, column in self.columns.items() if not name.startswith(prefixes)}
        fields = [pa.field(name, values.type, not name.startswith("required")) for name, values in kept.items()]
        return pa.table(list(kept.values()), pa.schema(fields))


def write_encoded(table: pa.Table, path: Path, encoding: str, **options: Any) -> None:
    pq.write_table(table, path, **options)
    if encoding != "dictionary":
        by_type = ENCODINGS[encoding]
        by_column = {leaf.path: by_type.get(leaf.physical_type, "PLAIN") for leaf in pq.ParquetFile(path).schema}
        pq.write_table(table, path, use_dictionary=False, column_encoding=by_column, **options)


def write_pyarrow(table: Table, folder: Path) -> None:
    codecs = ["none", "snappy", "gzip", "brotli", "zstd", "lz4"]
    for encoding, version, codec in itertools.product(["dictionary", *ENCODINGS], ["1.0", "2.0"], codecs):
        write_encoded(table.without(), folder / f"pyarrow-{encoding}-{version}-{codec}.parquet", encoding,
                      data_page_version=version, compression=codec, row_group_size=table.rows * 2 // 3,
                      data_page_size=500, write_batch_size=300, dictionary_pagesize_limit=2000,
                      write_page_checksum=codec == "gzip", store_decimal_as_integer=version == "2.0")
    pq.write_table(table.without(), folder / "pyarrow-default.parquet")
    pq.write_table(table.without("local"), folder / "pyarrow-int96.parquet", use_deprecated_int96_timestamps=True)
    pq.write_table(table.without("local_ns", "utc_ns"), folder / "pyarrow-format-1.parquet", version="1.0")


def write_duckdb(source: pa.Table, path: Path, options: str) -> None:
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as database:
        database.register("source", source)
        database.execute(f"COPY source TO '{path}' (FORMAT parquet, {options})")


def write_all_duckdb(table: Table, folder: Path) -> None:
    source = table.without("float16", "decimal60", "utc_ns", "time_ns")
    codecs = ["uncompressed", "snappy", "gzip", "brotli", "zstd", "lz4"]
    for version, codec, dictionary in itertools.product(["v1", "v2"], codecs, [1, 100_000]):
        write_duckdb(source, folder / f"duckdb-{version}-{codec}-{dictionary}.parquet",
                     f"PARQUET_VERSION {version}, COMPRESSION {codec}, DICTIONARY_SIZE_LIMIT {dictionary}")


def write_polars(table: Table, folder: Path) -> None:
    frame = polars.DataFrame(table.without("decimal60", "uuid", "json"))
    for codec in ("uncompressed", "snappy", "gzip", "brotli", "zstd", "lz4"):
        frame.write_parquet(folder / f"polars-{codec}.parquet", compression=codec)
    frame.write_parquet(folder / "polars-pages.parquet", row_group_size=table.rows // 3, data_page_size=500)


def write_arrow(source: pa.Table, path: Path, codec: str | None) -> None:
    open_writer = pa.ipc.new_stream if "stream" in path.name else pa.ipc.new_file
    with open_writer(path, source.schema, options=pa.ipc.IpcWriteOptions(compression=codec)) as writer:
        writer.write_table(source, max_chunksize=source.num_rows * 2 // 3)


def write_all_arrow(table: Table, folder: Path) -> None:
    source = table.without("uuid")
    large = source.cast(source.schema.set(source.column_names.index("text"), pa.field("text", pa.large_string())))
    frame = polars.DataFrame(table.without("decimal60", "uuid", "json"))
    for codec in ("uncompressed", "lz4", "zstd"):
        for form, content in (("stream", source), ("file", large)):
            write_arrow(content, folder / f"pyarrow-{form}-{codec}.arrow", None if codec == "uncompressed" else codec)
        frame.write_ipc(folder / f"polars-file-{codec}.arrow", compression=codec)
        frame.write_ipc_stream(folder / f"polars-stream-{codec}.arrow", compression=codec)


def write_spark(source: pa.Table, folder: Path, cases: Sequence[tuple[str, str, str]]) -> None:
    """A case is a codec, a page version and a type for timestamps."""
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
    with SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false").getOrCreate() as spark, \
            tempfile.TemporaryDirectory() as scratch:
        pq.write_table(source, f"{scratch}/source")
        frame = spark.read.parquet(f"{scratch}/source")
        for codec, version, timestamps in cases:
            name = f"spark-{codec}-{version}-{timestamps.lower()}"
            spark.conf.set("spark.sql.parquet.outputTimestampType", timestamps)
            spark.conf.set("spark.sql.parquet.writeLegacyFormat", timestamps == "INT96" and codec == "gzip")
            writer = frame.write.option("parquet.writer.version", version)
            writer.parquet(f"{scratch}/{name}", compression=codec)
            shutil.copy(next(Path(scratch, name).glob("*.parquet")), folder / f"{name}.parquet")


def write_all_spark(table: Table, folder: Path) -> None:
    source = table.without("float16", "decimal60", "uuid", "time_", "local_ns", "utc_ns")
    codecs = ["none", "snappy", "gzip", "zstd", "lz4", "lz4_raw"]
    write_spark(source, folder, list(itertools.product(codecs, ["v1", "v2"], ["INT96", "TIMESTAMP_MICROS"])))


def write_samples(table: Table, folder: Path) -> None:
    source = table.without().select(["required_steps", "int64", "float32", "decimal38", "utc_us", "boolean",
                                     "required_boolean", "few_texts", "list"])
    write_duckdb(source, folder / "duckdb-v2.parquet", "PARQUET_VERSION v2, COMPRESSION uncompressed")
    write_spark(source, folder, [("lz4", "v1", "INT96")])
    for encoding, codec in (("dictionary", "brotli"), ("delta", "none"), ("prefix", "none"), ("split", "zstd")):
        write_encoded(source, folder / f"pyarrow-{encoding}-2.0-{codec}.parquet", encoding, data_page_version="2.0",
                      compression=codec, store_schema=False, write_statistics=False)
    write_arrow(source, folder / "pyarrow-stream.arrow", None)
    coded = source.set_column(7, "few_texts", source["few_texts"].dictionary_encode())
    write_arrow(coded, folder / "pyarrow-file-lz4.arrow", "lz4")
    polars.DataFrame(source).write_ipc(folder / "polars-file-zstd.arrow", compression="zstd")
    table.columns = {name: table.columns[name] for name in source.column_names}


def require_every_encoding(folder: Path) -> None:
    written: set[str] = set()
    for path in folder.glob("*.parquet"):
        group = pq.read_metadata(path).row_group(0)
        written.update(name for index in range(group.num_columns) for name in group.column(index).encodings)
    wanted = {"PLAIN", "PLAIN_DICTIONARY", "RLE_DICTIONARY"}.union(*(types.values() for types in ENCODINGS.values()))
    if wanted - written:
        sys.exit(f"No file has {wanted - written}.")


def main() -> None:
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    are_samples = "--samples" in sys.argv
    table = Table(rows=40 if are_samples else 3000)
    writers = [write_pyarrow, write_all_duckdb, write_polars, write_all_spark, write_all_arrow]
    for write in [write_samples] if are_samples else writers:
        write(table, folder)
    require_every_encoding(folder)
    lines = [f"{json.dumps(name)}: {json.dumps(column.cells)}" for name, column in table.columns.items()]
    (folder / "cells.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()

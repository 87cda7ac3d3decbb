"""Every kind of table gives the same bits, and Arrow is read as the command reads Parquet."""

import datetime
import decimal
import io
import subprocess

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder

import serving

FORMS = {
    "nullable": lambda rows: rows.convert_dtypes(),
    "arrow-backed": lambda rows: rows.convert_dtypes(dtype_backend="pyarrow"),
    "categorical": lambda rows: rows.astype("category"),
    "objects": lambda rows: rows.astype(object),
    "sparse": lambda rows: rows.astype({"balance": "Sparse[float64]"}),
    "reordered": lambda rows: rows.iloc[:, ::-1].assign(other=[object()] * len(rows)),
    "polars": pl.from_pandas,
    "polars categorical": lambda rows: pl.from_pandas(rows).cast({"country": pl.Categorical}),
    "table": pa.table,
    "record batch": pa.record_batch,
    "slices": lambda rows: pa.Table.from_batches(pa.table(rows).to_batches(max_chunksize=77)),
    "reader": lambda rows: pa.table(rows).to_reader(max_chunksize=1),
    "nested extra": lambda rows: pa.table(rows).append_column("tags", pa.array([[1]] * len(rows))),
    "lists": lambda rows: rows.to_dict("list"),
    "arrays": lambda rows: {name: column.to_numpy() for name, column in rows.items()},
    "records": lambda rows: rows.to_dict("records"),
    "records of pandas' scalars": lambda rows: [dict(row) for _, row in rows.convert_dtypes().iterrows()],
    "object array": lambda rows: rows.to_numpy(),
    "structured array": lambda rows: rows.to_records(),
    "list of lists": lambda rows: rows.to_numpy().tolist(),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_bits(model, rows, form):
    assert_array_equal(model.predict_proba(FORMS[form](rows)), model.predict_proba(rows))


def test_one_row_is_a_dict(model, rows):
    assert_array_equal(model.predict_proba(dict(rows.iloc[7])), model.predict_proba(rows)[7:8])


def test_no_rows_give_no_results(model, rows):
    assert model.predict(rows[:0]).shape == (0,)
    assert model.predict_proba(rows[:0]).shape == (0, 2)


@pytest.fixture(scope="module")
def weighted():
    """Gives a + 10b + 100c."""
    estimator = LinearRegression().fit(np.eye(4, 3), [1, 10, 100, 0])
    estimator.coef_, estimator.intercept_ = np.array([1.0, 10, 100]), 0.0
    return serving.convert(estimator)


@pytest.mark.parametrize("dtype", ["f2", "f4", "f8", ">f8", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "O", "U8"])
@pytest.mark.parametrize("order", ["C", "F"])
def test_arrays_of_every_type_and_order(weighted, dtype, order):
    matrix = np.random.default_rng(0).integers(0, 100, (2500, 3))
    typed = matrix.astype(dtype, order=order)
    assert_array_equal(weighted.predict(typed), matrix @ [1, 10, 100])
    assert_array_equal(weighted.predict(typed[5::2]), matrix[5::2] @ [1, 10, 100])


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_an_arrays_warnings_and_errors_count_every_row(weighted, dtype):
    matrix = np.ones((5000, 3), dtype)
    matrix[1500, 1], matrix[3999, 2] = np.nan, -np.inf
    with pytest.warns(serving.ServingWarning, match="'x2' has infinite values, the first in row 4000"):
        scored = weighted.predict_table(matrix, on_error="null", threads=1).to_pandas()
    assert [error[:8] for error in scored.error[[1500, 3999]]] == ["Row 1501", "Row 4000"]
    assert list(scored.prediction.drop([1500, 3999])) == [111] * 4998


def test_a_masked_value_is_missing(weighted):
    with pytest.raises(serving.InputError, match="Row 2"):
        weighted.predict(np.ma.masked_equal([[1.0, 2, 3], [4, 5, 6]], 5))


@pytest.mark.parametrize("value_type", [pa.float32(), pa.float64()])
def test_a_sliced_list_and_a_null_row(weighted, value_type):
    whole = pa.FixedSizeListArray.from_arrays(pa.array(range(11), value_type)[2:], 3)
    assert list(weighted.predict(pa.chunked_array([whole[1:]]))) == [765, 1098]
    matrix = pa.array([[9, 9, 9], [1, 2, 3], None, [3, 2, 1]], pa.list_(value_type, 3))
    scored = weighted.predict_table(pa.chunked_array([matrix[1:]]), on_error="null").to_pydict()
    assert scored == {"prediction": [321, None, 123], "error": [None, "Row 2: the whole row is null.", None]}


def test_a_sliced_struct(weighted):
    table = pa.array([{"x0": value, "x1": 0, "x2": 1} for value in range(20)])
    assert_array_equal(weighted.predict(pa.chunked_array([table[11:13]])), [111, 112])


def test_names_that_the_model_lacks_are_warned_of(weighted):
    with pytest.warns(serving.ServingWarning, match="taken in order: 'c', 'b', 'a'"):
        assert weighted.predict(pd.DataFrame({"c": [1], "b": [2], "a": [3]})) == [321]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (np.zeros(3), "reshape"),
        (np.zeros((2, 4)), "exactly 3 of them"),
        (np.zeros((2, 4), order="F"), "exactly 3 of them"),
        (pd.Series([1, 2, 3]), "A Series cannot be read"),
        (pl.Series([1, 2, 3]), "must hold record batches"),
        ("rows.csv", "A str cannot be read"),
        ({"x0": [1], "x1": [1, 2], "x2": [1]}, "different lengths"),
        ({"x0": 1, "x1": {2}, "x2": 1}, "a set is not a number"),
        ({"x0": [1], "x1": [1]}, "lacks 1 column that the model needs: 'x2'"),
        (pd.DataFrame([[1, 2, 3, 4]], columns=["x0", "x1", "x2", "x0"]), "'x0' is given twice"),
        ({"x0": [1, "old"], "x1": [1, 2], "x2": [1, 2]}, "Row 2, column 'x0': 'old' is not a number"),
        ({"x0": [[1]], "x1": [1], "x2": [1]}, "nested values cannot be read"),
        ({"x0": [datetime.timedelta(1)], "x1": [1], "x2": [1]}, "a duration cannot be read"),
        ({"x0": pd.period_range("2024-01", periods=1, freq="M"), "x1": [1], "x2": [1]}, "'2024-01' is not a number"),
    ],
)
def test_bad_tables_are_refused_with_the_cause(weighted, given, cause):
    with pytest.raises(serving.InputError, match=cause):
        weighted.predict(given)


def test_a_stream_that_fails_is_an_error(model, rows):
    def batches():
        yield pa.record_batch(rows)
        raise OSError("the disk is gone")

    with pytest.raises(serving.InputError, match="the disk is gone"):
        model.predict(pa.RecordBatchReader.from_batches(pa.record_batch(rows).schema, batches()))


def test_every_array_is_released(model, rows):
    before = pa.total_allocated_bytes()
    model.predict(rows)
    with pytest.raises(serving.InputError):
        model.predict(pd.concat([rows.assign(age="old")] * 40))
    assert pa.total_allocated_bytes() == before


CATEGORIES = [
    "", "007", "0.1", "2.5", "7", "-3", "true", "9007199254740993", "9007199254740992", "18446744073709551615",
    "2024-02-29", "2024-02-29T13:05:00.25", "1969-12-31T23:59:59", "13:05:00", "a text of over twelve bytes", "missing",
]  # fmt: skip
INSTANT = datetime.datetime(2024, 2, 29, 13, 5, 0, 250_000)
TEXTS = ["", "007", "7.0", "a text of over twelve bytes"]
COLUMNS = [
    (pa.string(), TEXTS, [0, 1, 4, 14]),
    (pa.large_string(), TEXTS, [0, 1, 4, 14]),
    (pa.string_view(), TEXTS, [0, 1, 4, 14]),
    (pa.binary(), TEXTS, [0, 1, 4, 14]),
    (pa.dictionary(pa.uint8(), pa.string()), TEXTS, [0, 1, 4, 14]),
    (pa.bool_(), [True], [6]),
    (pa.int8(), [7, -3], [4, 5]),
    (pa.int64(), [2**53 + 1, 2**53], [7, 8]),
    (pa.uint64(), [2**64 - 1, 7], [9, 4]),
    (pa.float32(), [0.1, 2.5, 7], [2, 3, 4]),
    (pa.float64(), [0.1, 7, np.nan], [2, 4, 15]),
    (pa.decimal64(5, 2), [decimal.Decimal("2.50"), decimal.Decimal(-3)], [3, 5]),
    (pa.decimal128(25, 2), [decimal.Decimal("2.50"), decimal.Decimal(2**53 + 1)], [3, 7]),
    (pa.decimal256(50, 1), [decimal.Decimal("0.1"), decimal.Decimal(-3)], [2, 5]),
    (pa.date32(), [INSTANT.date()], [10]),
    (pa.date64(), [INSTANT.date()], [10]),
    (pa.timestamp("s"), [-1], [12]),
    (pa.timestamp("ms"), [INSTANT], [11]),
    (pa.timestamp("ns", "Asia/Tokyo"), [INSTANT], [11]),
    (pa.time32("s"), [datetime.time(13, 5)], [13]),
    (pa.time64("us"), [datetime.time(13, 5)], [13]),
    (pa.null(), [], []),
]


@pytest.fixture(scope="module")
def numbering():
    """Gives each category's place in CATEGORIES, and a missing value the last."""
    frame = pd.DataFrame({"kind": [*CATEGORIES[:-1], np.nan]})
    steps = OneHotEncoder(sparse_output=False), LinearRegression(fit_intercept=False)
    return serving.convert(make_pipeline(*steps).fit(frame, range(len(CATEGORIES))), frame)


@pytest.mark.parametrize(("arrow_type", "values", "places"), COLUMNS, ids=[str(column[0]) for column in COLUMNS])
def test_a_value_finds_its_category_by_its_meaning(numbering, arrow_type, values, places):
    column = pa.array([None] * 11 + values, arrow_type)[10:]
    assert_allclose(numbering.predict(pa.table({"kind": column})), [15, *places], atol=1e-9)
    assert_allclose(numbering.predict([{"kind": value} for value in _as_python(column)]), [15, *places], atol=1e-9)


def _as_python(column):
    return [value.decode() if isinstance(value, bytes) else value for value in column.to_pylist()]


def test_the_command_gives_the_same_for_a_parquet_file(model, rows, tmp_path):
    ages = pa.array(["41", " 7.5 ", "NA", "", "old", "true", "inf", None])
    table = pa.table(rows[:8].assign(country=["Mars", "", None, "spain", *["Spain"] * 4]), None)
    table = table.select(list(rows.columns)).set_column(0, "age", ages)
    pyarrow.parquet.write_table(table, tmp_path / "rows.parquet")
    model.save(tmp_path / "churn.model")
    command = ["serving", "score", "churn.model", "rows.parquet", "--on-error", "null"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    expected = pd.read_csv(io.StringIO(run.stdout), float_precision="round_trip")

    with pytest.warns(serving.ServingWarning) as warned:
        scored = model.predict_table(table, on_error="null").to_pandas()
    pd.testing.assert_frame_equal(scored.iloc[:, :3], expected.iloc[:, :3], check_exact=True)
    assert list(scored.error.isna()) == list(expected.error.isna())
    assert len(warned) == 2
    assert all(str(warning.message) in run.stderr for warning in warned)

import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import catboost
import lightgbm
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xgboost
from numpy.testing import assert_allclose, assert_array_equal
from sklearn import metrics
from sklearn.ensemble import IsolationForest, RandomForestClassifier, RandomForestRegressor
from sklearn.linear_model import LogisticRegression
from sklearn.multiclass import OneVsRestClassifier
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.svm import LinearSVC

import serving

X = np.random.default_rng(1).normal(size=(300, 4))
THIRDS = np.digitize(X[:, 0] + X[:, 1], [-0.6, 0.6])
HALVES = (X[:, 0] > X[:, 2]).astype(int)
BOTH = np.column_stack([HALVES, THIRDS])


def test_a_pipeline_keeps_its_scores(model, pipeline, rows, customers):
    assert_allclose(model.predict_proba(rows), pipeline.predict_proba(rows), atol=1e-12)
    assert_array_equal(model.predict(rows), pipeline.predict(rows), strict=True)
    assert_array_equal(model.feature_names_in_, pipeline.feature_names_in_)
    assert metrics.f1_score(customers.Exited, model.predict(rows)) > 0.9


@pytest.mark.parametrize("labels", [[3, -1], [False, True], [1.0, 2.0], ["No", "Yes"], ["0", "1"], [2**53 + 1, 2**60]])
def test_labels_keep_their_type(labels):
    estimator = LogisticRegression().fit(X, np.array(labels)[HALVES])
    converted = pickle.loads(pickle.dumps(serving.convert(estimator, X)))
    for ours, theirs in [(converted.classes_, estimator.classes_), (converted.predict(X), estimator.predict(X))]:
        assert [(type(label), label) for label in ours.tolist()] == [(type(label), label) for label in theirs.tolist()]


@pytest.mark.parametrize(
    ("estimator", "target"),
    [
        (RandomForestRegressor(5), X[:, 0]),
        (RandomForestRegressor(5), X[:, :2]),
        (RandomForestClassifier(5, min_samples_leaf=7), BOTH),
        (LogisticRegression(), THIRDS),
        (LinearSVC(), THIRDS),
        (IsolationForest(n_estimators=5), None),
        (xgboost.XGBClassifier(n_estimators=5), THIRDS),
        (lightgbm.LGBMClassifier(n_estimators=5, verbose=-1), HALVES),
        (catboost.CatBoostRegressor(5, verbose=0, allow_writing_files=False), X[:, 0]),
    ],
    ids=lambda value: type(value).__name__,
)
def test_results_have_scikit_learns_shapes(estimator, target):
    converted = serving.convert(estimator.fit(X, target), X)
    assert converted.predict(X).shape == estimator.predict(X).shape
    assert_allclose(converted.predict(X), estimator.predict(X), atol=1e-6)
    if hasattr(estimator, "predict_proba"):
        assert type(converted.predict_proba(X)) is type(estimator.predict_proba(X))
        for ours, theirs in zip(converted.predict_proba(X), estimator.predict_proba(X), strict=True):
            assert_allclose(ours, theirs, atol=1e-6)
    else:
        with pytest.raises(serving.InputError, match="no probabilities"):
            converted.predict_proba(X)


def test_labels_that_go_together_are_several_outputs():
    estimator = OneVsRestClassifier(LogisticRegression()).fit(X, np.column_stack([HALVES, THIRDS > 0]))
    converted = serving.convert(estimator, X)
    assert_array_equal(converted.predict(X), estimator.predict(X))
    assert_allclose(converted.predict_proba(X)[1][:, 1], estimator.predict_proba(X)[:, 1])


@pytest.mark.parametrize("objective", ["binary:logistic", "multi:softprob", "multi:softmax", "reg:squarederror"])
def test_a_booster_is_verified_by_what_its_predict_gives(objective):
    classes = {"num_class": 3} if objective.startswith("multi") else {}
    booster = xgboost.train({"objective": objective} | classes, xgboost.DMatrix(X, THIRDS if classes else HALVES), 3)
    assert serving.convert(booster, X).predict(X).shape == (300,)
    with pytest.raises(serving.ModelError, match="differs from its library's"):
        serving.convert(booster, np.where(X < -0.5, -2, X), missing=-2)


def test_the_sample_tells_of_floats_and_categories():
    frame = pd.DataFrame({"a b": X[:, 0].round(2).astype("float32"), "grade": THIRDS, "store": 2 - THIRDS})
    frame = frame.astype({"store": "category"})
    estimator = lightgbm.LGBMRegressor(n_estimators=20, verbose=-1).fit(frame, X[:, 0] + THIRDS)
    as_written = frame.assign(**{"a b": X[:, 0].round(2)})
    assert_array_equal(serving.convert(estimator, frame).predict(as_written), estimator.predict(frame))


def test_a_pipeline_of_floats_keeps_its_rounding():
    floats = (X + 1e4).astype("float32")
    estimator = make_pipeline(StandardScaler(), RandomForestRegressor(5)).fit(floats, X[:, 0])
    assert_allclose(serving.convert(estimator, floats).predict(floats), estimator.predict(floats), rtol=1e-12)


@pytest.mark.parametrize(("method", "column"), [("predict_proba", r"probability\(0\)"), ("predict", "prediction")])
def test_a_model_that_differs_in_one_row_is_refused(monkeypatch, method, column):
    own = getattr(LogisticRegression, method)

    def changed(self, sample):
        results = own(self, sample)
        results[41] = 1 - results[41]
        return results

    monkeypatch.setattr(LogisticRegression, method, changed)
    with pytest.raises(serving.ModelError, match=f"in 1 of 300 rows. In row 42, the library's {column} is"):
        serving.convert(LogisticRegression().fit(X, HALVES), X)


def test_what_cannot_be_represented_is_refused_by_name():
    with pytest.raises(serving.ModelError, match="KNeighborsClassifier"):
        serving.convert(KNeighborsClassifier().fit(X, HALVES), X)
    with pytest.raises(serving.InputError, match="call load"):
        serving.convert("model.json", X)
    with pytest.raises(serving.ModelError, match="code of your own"):
        serving.convert(make_pipeline(FunctionTransformer(lambda x: x), LinearSVC()).fit(X, HALVES), X)


def test_options_are_those_of_import():
    estimator = LogisticRegression().fit(X, HALVES)
    assert list(serving.convert(estimator, X, labels=["No", "Yes"]).classes_) == ["No", "Yes"]
    strict = serving.convert(estimator, X, threshold=0.9)
    assert_array_equal(strict.predict(X), estimator.predict_proba(X)[:, 1] >= 0.9)
    with pytest.raises(serving.InputError, match="no option 'treshold'"):
        serving.convert(estimator, X, treshold=0.9)
    with pytest.raises(serving.InputError, match="'labels' must be a list of texts"):
        serving.convert(estimator, X, labels="No,Yes")


def test_files_and_folders_load(model, rows, tmp_path):
    model.save(tmp_path / "serving.model")
    for source in (tmp_path / "serving.model", str(tmp_path)):
        assert_array_equal(serving.load(source).predict_proba(rows), model.predict_proba(rows))

    estimator = xgboost.XGBClassifier(n_estimators=3).fit(X, HALVES)
    estimator.save_model(tmp_path / "model.json")
    assert_allclose(serving.load(tmp_path / "model.json").predict_proba(X), estimator.predict_proba(X), atol=1e-6)


def test_a_damaged_file_is_an_exception(model, tmp_path):
    model.save(tmp_path / "whole")
    content = (tmp_path / "whole").read_bytes()
    for damaged, cause in [(b"", "empty"), (b"words", "not a model"), (content[:-9], "damaged"), (b"<PMML", "XML")]:
        (tmp_path / "damaged").write_bytes(damaged)
        with pytest.raises(serving.ModelError, match=cause):
            serving.load(tmp_path / "damaged")


def test_a_warning_counts_every_row_and_names_the_callers_line(model, rows):
    with pytest.warns(serving.ServingWarning, match=r"not seen in 3,000 rows \('Mars'\)") as warned:
        model.predict(pd.concat([rows.assign(country="Mars")] * 5), threads=1)
    assert [warning.filename for warning in warned] == [__file__]


def test_a_bad_row_is_numbered_in_the_whole_table(model, rows):
    many = pd.concat([rows] * 5).astype({"age": object})
    many.iloc[[5, 2500], 0] = "old"
    scored = model.predict_table(many, on_error="null", threads=1).to_pandas()
    assert list(scored.columns) == ["prediction", "probability(0)", "probability(1)", "error"]
    assert list(np.flatnonzero(scored.prediction.isna())) == [5, 2500]
    assert scored.error.dropna().to_dict()[2500] == "Row 2501, column 'age': 'old' is not a number."
    with pytest.raises(ValueError, match="Row 6, column 'age'"):
        model.predict(many)


def test_contributions_are_xgboosts():
    estimator = xgboost.XGBClassifier(n_estimators=10).fit(X, HALVES)
    explanation = serving.convert(estimator, X).explain(X)
    expected = estimator.get_booster().predict(xgboost.DMatrix(X), pred_contribs=True)
    assert_allclose(np.column_stack([explanation.values, explanation.base_values]), expected, atol=1e-5)
    assert_allclose(explanation.raw_scores, expected.sum(axis=1), atol=1e-5)
    assert (explanation.method, explanation.scale, set(explanation.classes)) == ("tree_shap", "log-odds", {1})


def test_the_sample_is_the_background_of_explanations():
    estimator = LogisticRegression().fit(X, THIRDS)
    explanation = serving.convert(estimator, X).explain(X)
    assert explanation.background == "reference"
    assert_array_equal(explanation.classes, estimator.predict(X))
    with pytest.warns(serving.ServingWarning, match="no reference data"):
        serving.convert(estimator).explain(X)


def test_one_of_several_outputs_is_explained():
    estimator = RandomForestRegressor(3).fit(X, X[:, :2])
    converted = serving.convert(estimator, X, targets=["price", "sold"])
    assert_allclose(converted.explain(X, output="sold").raw_scores, estimator.predict(X)[:, 1])
    with pytest.raises(serving.InputError, match="one is explained at a time"):
        converted.explain(X)


def test_threads_change_no_bit(model, rows):
    many = pd.concat([rows] * 70)
    expected = np.tile(model.predict_proba(rows), (70, 1))
    with ThreadPoolExecutor(4) as pool:
        for scores in pool.map(lambda threads: model.predict_proba(many, threads=threads), [1, 2, 64, None] * 2):
            assert_array_equal(scores, expected)
    with pytest.raises(serving.InputError, match="at least 1"):
        model.predict(rows, threads=0)


def test_scoring_releases_the_gil(model, rows):
    """With no forced switches, this thread can only run again before the other's call ends if that call lets it."""
    table, library_call, inside = pl.from_pandas(pd.concat([rows] * 10)), threading.Event(), []

    class Table:
        def __arrow_c_stream__(self):
            capsule = table.__arrow_c_stream__()
            inside.append(True)
            library_call.set()
            return capsule

    def explain():
        model.explain(Table(), threads=1)
        inside.clear()

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        with ThreadPoolExecutor(1) as pool:
            pool.submit(explain)
            library_call.wait(60)
            assert inside
    finally:
        sys.setswitchinterval(interval)

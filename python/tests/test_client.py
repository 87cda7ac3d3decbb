import functools
import socket
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal
from pandas.testing import assert_frame_equal
from sklearn.linear_model import LogisticRegression

import serving


def test_a_pipeline_is_registered_verified_and_given_its_reference(server, client, pipeline, model, rows):
    version = client.register("first", pipeline, sample=rows, stage="Staging", description="A & B")
    registered = server.call(f"/admin/models/first/versions/{version}")
    assert (registered["stage"], registered["description"]) == ("Staging", "A & B")
    assert registered["tags"]["serving.format"].startswith("scikit-learn")
    assert registered["tags"]["serving.verified_rows"] == "600"
    assert server.call("/admin/models/first/drift?stage=Staging")["status"] == "too_few_rows"

    assert client.promote("first", version)["previous_stage"] == "Staging"
    server.call("/admin/models/first/aliases/champion", {"version": version}, "PUT")
    for uri in ("models:/first", "models:/first/production", "models:/first/1", "models:/first@champion"):
        assert_array_equal(serving.load(uri).predict_proba(rows), model.predict_proba(rows))


def test_explanations_are_the_servers(server, client, pipeline, rows):
    client.register("explained", pipeline, rows, stage="Production")
    records = rows.dropna()[:3].to_dict("records")
    served = server.call("/v1/models/explained/predict?explain=true", records)["predictions"]
    expected = [list(row["explanation"]["contributions"].values()) for row in served]
    assert_array_equal(client.load("models:/explained").explain(records).values, expected)


def test_options_and_a_small_sample_of_an_array(client):
    matrix = np.random.default_rng(0).normal(size=(20, 2)).astype("float32")
    estimator = LogisticRegression().fit(matrix, matrix[:, 0] > 0)
    with pytest.warns(serving.ServingWarning, match="not the reference for drift"):
        client.register("small", estimator, matrix, labels=["No", "Yes"], threshold=0.7)
    expected = np.where(estimator.predict_proba(matrix)[:, 1] >= 0.7, "Yes", "No")
    assert_array_equal(client.load("models:/small/1").predict(matrix), expected)


def test_a_version_that_would_break_callers_needs_force(client, model, rows):
    client.register("changing", model, rows, stage="Production")
    other = client.register("changing", LogisticRegression().fit(pd.DataFrame({"new": [0, 1]}), [0, 1]))
    with pytest.raises(serving.ServerError, match="'new'") as refusal:
        client.promote("changing", other)
    assert refusal.value.status == 409
    assert client.promote("changing", other, force=True)["archived"] == [1]


def test_failures_have_the_servers_words(server, client, model, tmp_path):
    with pytest.raises(serving.ServerError, match="no model named 'absent'"):
        serving.load("models:/absent/Production")
    with pytest.raises(serving.InputError, match="not a model URI"):
        serving.load("models:/a/b/c")
    with pytest.raises(serving.InputError, match="Prod"):
        client.register("first", model, stage="Prod")

    (tmp_path / "large.csv").write_bytes(b"1,2\n" * 10_000_000)
    with pytest.raises(serving.ServerError, match="token") as refusal:
        serving.Client(server.url, "wrong").train("first", tmp_path / "large.csv", target="y")
    assert refusal.value.status == 401


def test_a_server_that_is_not_listening():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(serving.ServerError, match="no answer from http://127"):
            serving.Client(f"http://127.0.0.1:{reserved.getsockname()[1]}").promote("churn", 1)


@pytest.fixture(scope="module")
def served(client, pipeline, rows):
    client.register("served", pipeline, rows, stage="Production")
    return functools.partial(client.predict, "served")


def test_predictions_are_the_models_with_the_frames_index(served, model, rows):
    expected = model.predict_table(rows).to_pandas()
    assert_frame_equal(served(rows), expected.set_index(rows.index), check_exact=True)
    assert_frame_equal(served(rows.convert_dtypes().astype({"country": "category"})), served(rows), check_exact=True)
    for other in (rows.to_dict("records"), rows.to_dict("list"), rows.to_numpy(), pa.table(rows)):
        assert_frame_equal(served(other), expected, check_exact=True)
    assert_frame_equal(served(dict(rows.iloc[0])), expected[:1], check_exact=True)
    assert served(pl.from_pandas(rows)).equals(pl.from_pandas(expected))


@pytest.mark.parametrize("labels", [[False, True], [1.0, 2.0], ["0", "1"], ["No", "Yes"]])
def test_served_labels_keep_their_type(client, labels):
    matrix = np.array([[0.0], [9.0]])
    estimator = LogisticRegression().fit(matrix, labels)
    predicted = client.predict("labels", matrix, version=client.register("labels", estimator)).prediction.tolist()
    assert [(type(label), label) for label in predicted] == [(type(label), label) for label in labels]


def test_the_servers_warnings_errors_and_explanations(served, model, rows):
    with pytest.warns(serving.ServingWarning, match="not seen in 600 rows"):
        served(rows.assign(country="Mars"))
    bad = rows[:2].assign(age=[41, "old"])
    with pytest.raises(serving.InputError, match="Row 2, column 'age': 'old' is not a number"):
        served(bad)
    kept = served(bad, on_error="null")
    assert (list(kept.prediction.isna()), list(kept.error.isna())) == ([False, True], [True, False])
    explained = served(rows[:3], explain=True).filter(like="contribution(")
    assert_array_equal(explained, model.explain(rows[:3]).values)


def test_many_rows_go_in_parts_to_one_version(client, pipeline, model, rows, monkeypatch):
    client.register("parts", pipeline, stage="Production")
    other = client.register("parts", pipeline, threshold=0)
    monkeypatch.setattr(serving._predicting, "MOST_ROWS", 250)
    unusual = rows.assign(country=["Mars", *rows.country[1:]])
    with warnings.catch_warnings(action="ignore"):
        expected = model.predict(unusual)
    # The first part's warning is the moment to promote another version.
    with warnings.catch_warnings(action="always", category=serving.ServingWarning):
        warnings.showwarning = lambda *_: client.promote("parts", other)
        assert_array_equal(client.predict("parts", unusual).prediction, expected)
    assert set(client.predict("parts", rows).prediction) == {1}
    with pytest.raises(serving.InputError, match="after row 500: Row 100, column 'age'"):
        client.predict("parts", rows.assign(age=[*rows.age[:-1], "old"]))


def test_training_reports_progress_and_gives_a_version(client, customers):
    frame = customers.assign(grade=pd.Categorical(customers.age // 20))
    seen = []
    job = client.train(
        "trained",
        frame,
        target="Exited",
        algorithm="forest",
        settings={"trees": 10},
        reading={"exclude": ["id"]},
        progress=lambda job: seen.append(job.progress),
    )
    assert (job.state, job.version, job.result["stage"], seen[-1]) == ("succeeded", 1, "Staging", 1)
    assert job.metrics

    trained = client.load("models:/trained/Staging")
    assert list(trained.feature_names_in_) == ["age", "balance", "country", "active", "grade"]
    assert (trained.predict(frame) == frame.Exited).mean() > 0.8
    with pytest.warns(serving.ServingWarning, match="'grade' has a category that the model has not seen"):
        trained.predict(frame.assign(grade=9))
    # A decomposed Ö, which takes ICU to match.
    respelt = frame.assign(country=frame.country.str.normalize("NFD").str.upper())
    assert_array_equal(trained.predict_proba(respelt), trained.predict_proba(frame))

    assert client.train("trained", pl.from_pandas(frame[:400].astype({"grade": str})), progress=False).version == 2


def test_a_job_that_fails_or_is_cancelled_raises(client, customers):
    with pytest.raises(serving.InputError, match="Exitd"):
        client.train("failing", customers, target="Exitd")
    with pytest.raises(serving.ServerError, match=r"(?i)infinit"):
        client.train("failing", customers.replace({"age": {41: np.inf}}), target="Exited", progress=False)

    job = client.train("failing", customers, target="Exited", search={"trials": 1000}, wait=False)
    with pytest.raises(TimeoutError):
        job.wait(timeout=0, progress=False)
    with pytest.raises(serving.ServerError, match="was cancelled"):
        job.cancel().wait()

import socket

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_array_equal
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

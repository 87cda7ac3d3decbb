"""MLflow's pyfunc gives what the server's /invocations gives."""

import io
import json

import mlflow
import numpy as np
import pandas as pd
import pytest
import skl2onnx
import xgboost
from mlflow.pyfunc.scoring_server import predictions_to_json
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import LogisticRegression

import serving

X = np.random.default_rng(3).normal(size=(60, 2)).astype("float32")
THIRDS = np.digitize(X[:, 0], [-0.5, 0.5])


def booster(objective, **settings):
    trained = xgboost.train(
        {"objective": objective, **settings}, xgboost.DMatrix(X, THIRDS if settings else THIRDS > 0), 2
    )
    return lambda path: mlflow.xgboost.save_model(trained, path, pip_requirements=[])


def pickled(estimator, target):
    return lambda path: mlflow.sklearn.save_model(estimator.fit(X, target), path, pip_requirements=[])


def onnx(estimator, target, **options):
    graph = skl2onnx.to_onnx(estimator.fit(X, target), X[:1], options=options or None)
    return lambda path: mlflow.onnx.save_model(graph, path, pip_requirements=[], save_as_external_data=False)


MODELS = {
    "probability": lambda: booster("binary:logistic"),
    "probabilities": lambda: booster("multi:softprob", num_class=3),
    "class-index": lambda: booster("multi:softmax", num_class=3),
    "booleans": lambda: pickled(LogisticRegression(), THIRDS > 0),
    "digits-as-text": lambda: pickled(LogisticRegression(), THIRDS.astype(str)),
    "several-outputs": lambda: pickled(RandomForestRegressor(2), X),
    "by-label": lambda: onnx(LogisticRegression(), THIRDS),
    "tensors": lambda: onnx(LogisticRegression(), THIRDS, zipmap=False),
    "column": lambda: onnx(RandomForestRegressor(2), X[:, 0]),
}


@pytest.mark.parametrize("name", MODELS)
def test_each_kind_of_reply(server, client, pyfunc_folder, tmp_path_factory, name):
    logged = tmp_path_factory.mktemp(name) / "model"
    MODELS[name]()(str(logged))
    client.register(name, logged, stage="Production")
    function = mlflow.pyfunc.load_model(str(pyfunc_folder(serving.load(f"models:/{name}"))))

    requests = [
        (pd.DataFrame(X), {"dataframe_split": {"data": X.tolist()}}),
        (X, {"inputs": X.tolist()}),
        ({"x": X}, {"inputs": {"x": X.tolist()}}),
    ]
    for given, body in requests:
        written = io.StringIO()
        predictions_to_json(function.predict(given), written)
        # Written again, so that 1, 1.0 and true differ.
        assert json.dumps(json.loads(written.getvalue())) == json.dumps(
            server.call(f"/models/{name}/invocations", body)
        )

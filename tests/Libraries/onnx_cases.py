"""Converts random models of several targets with skl2onnx, as cases: onnx_cases.py FOLDER FIRST_SEED COUNT."""
import os
import sys
import warnings

import numpy as np
import pandas as pd
import skl2onnx

from cases import new_case, write_case
from draws import Any, Draws

os.environ["ORT_DISABLE_TELEMETRY"] = "1"
import onnxruntime  # noqa: E402

FOREST = {"n_estimators": 3, "max_depth": Any(2, 5)}
NETWORK = {"hidden_layer_sizes": (4,), "max_iter": 20}
REGRESSORS = {
    "LinearRegression Ridge Lasso DecisionTreeRegressor": {}, "PLSRegression": {"n_components": 2},
    "RandomForestRegressor ExtraTreesRegressor": FOREST, "MLPRegressor": NETWORK,
}
CLASSIFIERS = {"LogisticRegression DecisionTreeClassifier": {}, "RandomForestClassifier": FOREST}


def draw_model(draws, signals):
    """A model and its targets."""
    marks = (signals > 0).astype(int)
    grades = np.digitize(signals, [-0.5, 0.5]) * 5
    mixed = np.where(np.arange(signals.shape[1]) % 2, marks, grades)
    linear = draws.make("LogisticRegression")
    return draws.one(
        (draws.make_one(REGRESSORS), signals),
        (draws.make_one(REGRESSORS), signals),
        (draws.make("MultiOutputRegressor", draws.make_one({"Ridge": {}, "GradientBoostingRegressor": FOREST})),
         signals),
        (draws.make("MultiOutputClassifier", draws.make_one(CLASSIFIERS)), draws.one(marks, grades, mixed)),
        (draws.make("RandomForestClassifier", **FOREST), draws.one(marks, grades)),
        # The converter mistakes exactly two labels for the two classes of one.
        (draws.make("OneVsRestClassifier", linear), np.c_[marks, grades[:, 0] > 0]),
        (draws.make_one({"MLPClassifier": NETWORK, "RidgeClassifier": {}}), np.c_[marks, grades[:, 0] > 0]),
        (draws.make("IsolationForest", n_estimators=2, max_samples=16), None))


def scores_of(model, targets, outputs):
    """What `serving score` would write for ONNX Runtime's outputs for one row."""
    first = np.ravel(outputs[0])
    if targets is None:
        return {"prediction": first[0], "score": np.ravel(outputs[1])[0]}
    scores = {f"prediction({index})": value for index, value in enumerate(first)}
    if hasattr(model, "predict_proba"):
        parts = [list(part.values()) if isinstance(part, dict) else np.ravel(part) for part in outputs[1]]
        shares = np.concatenate(parts)
        classes = [[1] if len(shares) == len(first) else np.unique(column) for column in targets.T]
        names = [f"probability({index},{label})" for index, labels in enumerate(classes) for label in labels]
        scores |= dict(zip(names, shares, strict=True))
    return scores


def write_random(root, seed):
    draws, random, folder = Draws(seed), np.random.default_rng(seed), new_case(root, f"seed-{seed}")
    rows = random.normal(size=(130, 4)).astype(np.float32)
    model, targets = draw_model(draws, np.sin(rows) @ random.normal(size=(4, draws.one(2, 3, 4))) * 2)
    pipeline = draws.make("Pipeline", [("gaps", draws.make("SimpleImputer")), ("model", model)])
    pipeline.fit(rows[30:], None if targets is None else targets[30:])
    rows = np.where(random.random((30, 4)) < 0.1, np.float32("nan"), rows[:30])
    takes_maps = type(model).__name__ in ("MLPClassifier", "OneVsRestClassifier") and draws.chance(0.5)
    options = {"zipmap": takes_maps} if hasattr(model, "classes_") else None
    graph = skl2onnx.to_onnx(pipeline, rows[:1], options=options, target_opset={"": 17, "ai.onnx.ml": 3})
    (folder / "model.onnx").write_bytes(graph.SerializeToString())
    session = onnxruntime.InferenceSession(graph.SerializeToString())
    answers = pd.DataFrame([scores_of(model, targets, session.run(None, {"X": row[None]})) for row in rows])
    write_case(folder, pd.DataFrame(rows).add_prefix("f"), answers.to_dict("list"), 1e-5, model=repr(model))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    onnxruntime.set_default_logger_severity(3)
    first_seed = int(sys.argv[2])
    for number in range(first_seed, first_seed + int(sys.argv[3])):
        write_random(sys.argv[1], number)

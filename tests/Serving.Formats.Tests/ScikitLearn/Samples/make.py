"""Writes the files beside this one from made-up rows: cases, one of them saved in other ways, and models to refuse."""
import pickle
import shutil
import sys
from pathlib import Path

import cloudpickle
import joblib
import numpy as np
import pandas as pd
import skops.io
from sklearn import compose, decomposition, ensemble, feature_selection, impute, linear_model, neighbors, tree
from sklearn import preprocessing
from sklearn.calibration import CalibratedClassifierCV
from sklearn.naive_bayes import GaussianNB
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline, make_union

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE.parents[2] / "Libraries"))

from cases import new_case, write_case  # noqa: E402
from scikit_learn_cases import TRAINING_ROWS, answers, make_table, spoil  # noqa: E402

table, signal = make_table(np.random.default_rng(1), ["height"])
table = table[["height", "town", "income", "plan", "visits", "grade", "rate"]]
rows, scored, value = table[:TRAINING_ROWS], spoil(table[TRAINING_ROWS:]), signal[:TRAINING_ROWS]
label = np.where(value > np.median(value), "yes", "no")


def prepared(*steps):
    numbers = make_pipeline(impute.SimpleImputer(), preprocessing.StandardScaler())
    encoder = preprocessing.OneHotEncoder(handle_unknown="ignore", sparse_output=False)
    return make_pipeline(compose.make_column_transformer((numbers, ["height", "income"]), (encoder, ["town"])), *steps)


def case(name, model, target, task):
    folder = new_case(HERE / "cases", name)
    (folder / "model.pkl").write_bytes(pickle.dumps(model.fit(rows, target), protocol=4))
    write_case(folder, scored, answers(model, scored, task))
    return model


def array_case(name, model, array, task="value", **about):
    folder = new_case(HERE / "cases", name)
    (folder / "model.pkl").write_bytes(pickle.dumps(model))
    write_case(folder, pd.DataFrame(array, dtype=float).add_prefix("x"), answers(model, array, task), **about)


def refuse(name, model):
    (HERE / "refused" / f"{name}.pkl").write_bytes(cloudpickle.dumps(model))


def with_step(step):
    return make_pipeline(step, linear_model.Ridge()).fit(rows[["income"]], value)


# cloudpickle saves a function with the path of its file, which this one does not have.
identity = eval("lambda X: X", {})
Subclass = type("Subclass", (preprocessing.FunctionTransformer,), {})

for name in ["cases", "saved", "refused"]:
    shutil.rmtree(HERE / name, ignore_errors=True)
    (HERE / name).mkdir()

forest = case("forest", prepared(ensemble.RandomForestClassifier(2, max_depth=3, random_state=1)), label, "classes")
boosting = ensemble.HistGradientBoostingRegressor(max_iter=2, max_leaf_nodes=4, max_bins=8)
case("boosting", prepared(boosting), value, "value")
isolation = ensemble.IsolationForest(n_estimators=2, max_samples=8, random_state=1)
case("isolation", prepared(isolation), None, "anomalies")
stack = ensemble.StackingClassifier([
    ("bayes", CalibratedClassifierCV(GaussianNB(), cv=2, ensemble=False)),
    ("network", MLPClassifier((2,), max_iter=2, solver="lbfgs", random_state=1)),
    ("boost", ensemble.AdaBoostClassifier(tree.DecisionTreeClassifier(max_depth=1), n_estimators=2, random_state=1)),
])
shaping = [
    preprocessing.PowerTransformer(), decomposition.PCA(2), preprocessing.QuantileTransformer(n_quantiles=5),
    preprocessing.SplineTransformer(3, 2),
]
case("stack", prepared(*shaping, stack), label, "classes")

# Few different values make each threshold one of them, so that a row goes astray if it is rounded otherwise.
floats = table[["rate", "visits"]].to_numpy("float32") / 3
weighted = make_union(preprocessing.MinMaxScaler())
weighted.transformer_weights = {"minmaxscaler": 0.3}
for name, step in {"ranks": preprocessing.QuantileTransformer(n_quantiles=9, output_distribution="normal"),
                   "weights": make_pipeline(weighted, preprocessing.MinMaxScaler((-2, 3)))}.items():
    boosting = ensemble.HistGradientBoostingRegressor(max_iter=1, max_bins=6, min_samples_leaf=1)
    array_case(f"float-{name}", make_pipeline(step, boosting).fit(floats, signal), floats[:40], flags=["--floats", "*"])

gaps = np.array([[1, 2], [np.nan, 1], [3, 5], [0, 4], [2, 2], [7, 1]])
selector = feature_selection.SelectKBest(k=1).set_output(transform="pandas")
array_case("selector", make_pipeline(selector, linear_model.Ridge()).fit(gaps[[0, 2, 4, 5]], [0, 1, 0, 0]), gaps[:3])
isolation = ensemble.IsolationForest(n_estimators=2, random_state=1).fit(gaps)
isolation.estimators_[0].tree_.threshold[0] = np.nan  # As fitting now and then gives, on a column with infinities.
array_case("nan-threshold", isolation, gaps, "anomalies")

spare = ensemble.HistGradientBoostingRegressor(max_iter=1, max_leaf_nodes=2, max_bins=4)
(HERE / "saved" / "unused-input.pkl").write_bytes(pickle.dumps(spare.fit(rows[["income", "rate"]], value)))

for protocol in [2, 5]:
    (HERE / "saved" / f"protocol-{protocol}.pkl").write_bytes(pickle.dumps(forest, protocol))
for name, compression in {"plain": 0, "zlib": ("zlib", 3), "gzip": ("gzip", 3), "lz4": ("lz4", 3)}.items():
    joblib.dump(forest, HERE / "saved" / f"joblib-{name}.pkl", compress=compression)
skops.io.dump(forest, HERE / "saved" / "skops.pkl", compression=8)

refuse("lambda", with_step(preprocessing.FunctionTransformer(identity)))
refuse("subclass", with_step(Subclass()))
refuse("unfitted", make_pipeline(preprocessing.StandardScaler(), linear_model.Ridge()))
refuse("neighbours", neighbors.KNeighborsRegressor(1).fit([[0], [1]], [0, 1]))
refuse("transformer", preprocessing.StandardScaler().fit([[0], [1]]))
refuse("dictionary", {"model": linear_model.Ridge().fit([[0], [1]], [0, 1])})
patched = with_step(preprocessing.StandardScaler())
patched[-1].predict = identity
refuse("method", patched)
joblib.dump([], HERE / "refused" / "xz.pkl", compress=("xz", 3))

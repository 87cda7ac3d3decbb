"""Trains random XGBoost or LightGBM models as cases: booster_cases.py xgboost|lightgbm FOLDER FIRST_SEED COUNT."""
import pickle
import sys

import lightgbm
import numpy as np
import pandas as pd
import xgboost
from sklearn.calibration import CalibratedClassifierCV
from sklearn.pipeline import make_pipeline

from cases import new_case, write_case

TRAINING_ROWS = 200
SCORED_ROWS = 40
XGBOOST = tuple(int(part) for part in xgboost.__version__.split(".")[:2])


def pick(random, *options):
    return options[random.integers(len(options))]


def make_rows(random, width, has_categories):
    """Features with gaps, and `width` signals in them."""
    count = TRAINING_ROWS + SCORED_ROWS
    values = random.normal(size=(count, pick(random, 1, 3, 6, 50))).round(pick(random, 0, 2, 12))
    signals = np.sin(values) @ random.normal(size=(values.shape[1], width)) + random.normal(size=(count, width)) / 4
    values = values * pick(random, 1, 1, 1000) + pick(random, 0, 0, 500)
    values[:TRAINING_ROWS][random.random(values[:TRAINING_ROWS].shape) < pick(random, 0, 0.05)] = np.nan
    values[TRAINING_ROWS:][random.random(values[TRAINING_ROWS:].shape) < 0.15] = np.nan
    rows = pd.DataFrame(values).add_prefix("x")
    if has_categories:
        codes = random.integers(-1, 5, size=count)
        rows["shop"] = pd.Categorical.from_codes(codes, list("abcde"))
        signals += random.normal(size=(6, width))[codes]
    return rows[:TRAINING_ROWS], signals[:TRAINING_ROWS] / signals.std(), rows[TRAINING_ROWS:]


def by_output(values):
    columns = np.reshape(values, (SCORED_ROWS, -1)).T
    names = [f"prediction({index})" for index in range(len(columns))] if len(columns) > 1 else ["prediction"]
    return dict(zip(names, columns))


def by_class(probabilities):
    return {f"probability({index})": each for index, each in enumerate(probabilities.T)}


def xgboost_task(random, signals):
    """The class, its objective's settings and its targets."""
    levels = sorted(random.choice(np.arange(1, 20) / 20, pick(random, 2, 3, 7, 12), replace=False).tolist())
    regressor, classifier = xgboost.XGBRegressor, xgboost.XGBClassifier
    tasks = [
        (regressor, {"objective": pick(random, "reg:squarederror", "reg:pseudohubererror", "reg:absoluteerror")},
         signals + np.arange(signals.shape[1])),
        (regressor, {"objective": pick(random, "count:poisson", "reg:gamma", "reg:tweedie")}, np.exp(signals)),
        (regressor, {"objective": pick(random, "reg:logistic", "binary:logistic")}, 1 / (1 + np.exp(-signals))),
        (classifier, {"objective": pick(random, "binary:logistic", "reg:logistic")}, (signals > 0.3).astype(int)),
        (regressor, {"objective": "reg:quantileerror", "quantile_alpha": levels}, signals[:, 0]),
    ]
    if XGBOOST >= (3, 3):
        tasks.append((regressor, {"objective": "reg:expectileerror", "expectile_alpha": levels}, signals[:, 0]))
    return pick(random, *tasks)


def write_xgboost(random, folder):
    booster = pick(random, "gbtree", "gbtree", "gbtree", "dart", "gblinear")
    has_categories = XGBOOST >= (3, 1) and booster != "gblinear" and random.random() < 0.3
    rows, signals, scored = make_rows(random, pick(random, 2, 3, 5), has_categories)
    kind, settings, targets = xgboost_task(random, signals)
    settings |= pick(random, {}, {}, {"base_score": 0.3})
    if booster != "gblinear":
        settings |= {"max_depth": pick(random, 1, 4), "enable_categorical": has_categories, "learning_rate": 0.7}
        settings |= pick(random, {}, {"num_parallel_tree": 2}, *2 * [{"multi_strategy": "multi_output_tree"}])
        settings |= pick(random, {}, {"early_stopping_rounds": 1}) | ({"rate_drop": 0.3} if booster == "dart" else {})
    model = kind(booster=booster, n_estimators=6, n_jobs=1, verbosity=0, **settings)
    model.fit(rows[40:], targets[40:], eval_set=[(rows[:40], targets[:40])], verbose=False)
    scores = by_output(model.predict(scored))
    if kind is xgboost.XGBClassifier:
        scores |= {f"probability({index},1)": each for index, each in enumerate(model.predict_proba(scored).T)}
    way = pick(random, "json", "ubj", "pickle", "pipeline")
    if way in ("json", "ubj"):
        model.save_model(folder / f"model.{way}")
    else:
        (folder / "model.pkl").write_bytes(pickle.dumps(model if way == "pickle" else make_pipeline(model)))
    # gblinear adds in floats, and we in doubles.
    write_case(folder, scored, scores, 1e-4 if booster == "gblinear" else 2e-6, booster=booster, settings=settings)


def softmax_loss(scores, data):
    shares = np.exp(scores) / np.exp(scores).sum(axis=1, keepdims=True)
    return shares - np.eye(3)[data.get_label().astype(int)], shares * (1 - shares)


def write_calibrated(folder, classifier, rows, targets, scored):
    """Calibration reads the raw scores."""
    model = CalibratedClassifierCV(classifier, cv=2).fit(rows, targets)
    (folder / "model.pkl").write_bytes(pickle.dumps(model))
    write_case(folder, scored, by_class(model.predict_proba(scored)))


def write_lightgbm(random, folder):
    rows, signals, scored = make_rows(random, 3, random.random() < 0.3)
    objective = pick(random, "regression", "huber", "poisson", "binary", "multiclass", "multiclassova", softmax_loss)
    settings = {
        "linear_tree": objective is not softmax_loss or random.random() < 0.5, "linear_lambda": pick(random, 0.01, 1),
        "num_leaves": pick(random, 2, 8, 31), "min_data_in_leaf": pick(random, 5, 20, 150), "min_data_per_group": 5,
        "use_missing": random.random() < 0.8, "verbose": -1,
        "feature_pre_filter": False, "num_threads": 1,
    } | pick(random, {}, {}, {"boosting": "dart"}, {"reg_sqrt": True}, {"feature_fraction": 0.5})
    if objective in ("regression", "huber", "poisson"):
        targets = np.exp(signals[:, 0])
    elif objective == "binary":
        targets = (signals[:, 0] > np.median(signals[:, 0])).astype(int)
    else:
        targets, settings["num_class"] = signals.argmax(axis=1), 3
    if objective in ("binary", "multiclass") and random.random() < 0.4:
        return write_calibrated(folder, lightgbm.LGBMClassifier(n_estimators=5, **settings), rows, targets, scored)
    booster = lightgbm.train(settings | {"objective": objective}, lightgbm.Dataset(rows, targets), 8)
    answers = booster.predict(scored)
    if objective in ("multiclass", "multiclassova"):
        scores = by_class(answers)
    else:
        scores = {"probability(1)": answers} if objective == "binary" else by_output(answers)
    if random.random() < 0.3:
        (folder / "model.pkl").write_bytes(pickle.dumps(booster))
    else:
        booster.save_model(folder / "model.txt")
    write_case(folder, scored, scores, settings=settings)


def write_random(library, root, seed):
    """XGBoost refuses some combinations of settings, so those are drawn again."""
    random, folder = np.random.default_rng(seed), new_case(root, f"seed-{seed}")
    for _ in range(20):
        try:
            return {"xgboost": write_xgboost, "lightgbm": write_lightgbm}[library](random, folder)
        except xgboost.core.XGBoostError as error:
            refusal = error
    raise refusal


if __name__ == "__main__":
    first = int(sys.argv[3])
    for number in range(first, first + int(sys.argv[4])):
        write_random(sys.argv[1], sys.argv[2], number)

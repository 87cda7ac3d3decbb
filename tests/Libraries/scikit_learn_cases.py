"""Fits random pipelines, saves them in every way that Python users do, and records what the library predicts.

Usage: scikit_learn_cases.py FOLDER FIRST_SEED COUNT
"""
import importlib.util
import io
import pickle
import sys
import warnings

import cloudpickle
import joblib
import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator

import random_pipelines
from cases import new_case, write_case
from draws import CLASSES, Draws

TRAINING_ROWS, SCORED_ROWS = 240, 24
NUMBERS = ["height", "income", "rate", "visits"]
LABELS = [[0, 1], [0, 1], ["no", "yes"], [False, True], [0, 1, 2], ["a", "b", "c"], [-1.0, 2.0, 5.0, 9.0]]


def make_table(random, gaps):
    rows = TRAINING_ROWS + SCORED_ROWS
    table = pd.DataFrame({
        "height": random.normal(size=rows),
        "town": random.choice(["Oslo", "Köln", "007", "7", "", "Graz"], rows, p=[.4, .3, .2, .04, .03, .03]),
        "income": random.lognormal(1, 1, rows).round(2) + 0.01,
        "grade": random.choice([1, 2, 5, 40], rows, p=[.5, .3, .17, .03]),
        "rate": random.integers(0, 40, rows) / 20,
        "plan": random.choice(["basic", "gold"], rows),
        "visits": random.poisson(3, rows).astype(float),
        "member": random.random(rows) < 0.4,
    }).astype({"town": object, "plan": object})
    signal = table.height + np.log(table.income) + table.rate + (table.town == "Oslo") + (table.grade == 2)
    for name in gaps:
        table.loc[random.random(rows) < 0.1, name] = np.nan
    return table, signal.to_numpy(float) + random.normal(size=rows)


def make_target(draws, task, signal, other):
    if task == "classes":
        labels = draws.choice(LABELS)
        return np.array(labels)[np.digitize(signal, np.quantile(signal, [0.45, 0.7, 0.9][:len(labels) - 1]))]
    if task == "labels":
        return np.c_[signal > np.median(signal), other > 0].astype(int)
    positive = signal - signal.min() + 1
    return np.c_[positive, np.exp(other)] if task == "values" else positive


def spoil(rows):
    """Gives a row each a missing, an unseen or an extreme value."""
    rows = rows.reset_index(drop=True)
    changes = [
        ("height", np.nan), ("income", np.nan), ("visits", np.nan), ("town", np.nan), ("plan", np.nan), ("town", "東"),
        ("plan", "new"), ("grade", 3), ("income", -4.0), ("income", 900.0), ("rate", 0.0), ("visits", 2.0),
    ]
    for row, (name, value) in enumerate(changes):
        rows.loc[row, name] = value
    return rows


def answer(model, rows, task):
    """What `serving score` would write, by column."""
    predictions = np.asarray(model.predict(rows)).reshape(len(rows), -1)
    if predictions.shape[1] > 1:
        return {f"prediction({index})": column for index, column in enumerate(predictions.T)}
    scores = {"prediction": predictions[:, 0]}
    if task == "anomalies":
        scores["score"] = model.decision_function(rows)
    elif task == "classes" and hasattr(model, "predict_proba"):
        scores |= {f"probability({label})": each for label, each in zip(model.classes_, model.predict_proba(rows).T)}
    return scores


def answers(model, rows, task):
    """A row at a time, since one row can make the library refuse them all. It is None where there is no number."""
    def of_row(row):
        try:
            scores = {name: values[0] for name, values in answer(model, rows[row:row + 1], task).items()}
        except Exception:
            return {}
        return scores if all(isinstance(value, str) or np.isfinite(value) for value in scores.values()) else {}

    scored = [of_row(row) for row in range(len(rows))]
    return {name: [scores.get(name) for scores in scored] for name in max(scored, key=len)}


def save(draws, model, folder):
    ways = ["pickle"] * 3 + ["cloudpickle", "joblib", "zlib", "gzip", "lz4"] + ["skops"] * 2 * has("skops")
    way, path = draws.choice(ways), folder / "model.bin"
    if way == "skops" and save_with_skops(model, path):
        return
    if way in ("joblib", "zlib", "gzip", "lz4"):
        joblib.dump(model, path, compress=0 if way == "joblib" else (way, 3))
    else:
        path.write_bytes((cloudpickle if way == "cloudpickle" else pickle).dumps(model, protocol=draws.randint(2, 5)))


def save_with_skops(model, path):
    import skops.io
    try:
        skops.io.dump(model, path)
    except TypeError:  # It cannot save everything that pickle can.
        return False
    return True


def has(module):
    return importlib.util.find_spec(module) is not None


def choose_form(draws, table, task):
    """The model, and the function that gives it a table in the form that it takes."""
    form = draws.one(*["frame"] * 12, "array", "array", "floats", "categories", "catboost")
    if form == "categories" and task in ("classes", "value"):
        return random_pipelines.with_own_categories(draws, task), as_categories, []
    if form == "catboost" and task in ("classes", "value") and "CatBoostRegressor" in CLASSES:
        return random_pipelines.with_catboost_categories(draws, task), lambda rows: rows, []
    if form in ("array", "floats"):
        def as_array(rows):
            return rows[NUMBERS].to_numpy("float32" if form == "floats" else float)
        flags = ["--floats", "*"] * (form == "floats")
        return random_pipelines.whole_pipeline(draws, as_array(table), task), as_array, flags
    return random_pipelines.whole_pipeline(draws, table, task), lambda rows: rows, []


def as_categories(rows):
    """LightGBM 3 would round a frame that has booleans to floats."""
    return rows.astype({"town": "category", "plan": "category", "member": int})


def parts_of(model):
    parts = []

    class Walker(pickle.Pickler):
        def persistent_id(self, part):
            parts.append(part)

    Walker(io.BytesIO()).dump(model)
    return [part for part in parts if isinstance(part, BaseEstimator)]


def is_ill_conditioned(part):
    """Collinear columns can get huge weights that cancel. The library's own score is then mostly rounding error."""
    weights = vars(part).get("coef_")
    return isinstance(weights, np.ndarray) and np.abs(weights).max() > 1e6


def cannot_predict(part):
    """The library finds this out only if predict is called on that part. Serving refuses the model."""
    method = vars(part).get("response_method", "auto")
    return method != "auto" and not hasattr(part, method)


def try_case(draws, root, name):
    """False if the library cannot fit what was drawn, or scores few rows with it."""
    task = draws.one(*["classes"] * 8, *["value"] * 6, "labels", "values", "anomalies")
    gaps = draws.sample(["height", "visits", "town"], draws.randint(0, 3))
    table, signal = make_table(np.random.default_rng(draws.randrange(1 << 30)), gaps)
    target = make_target(draws, task, signal, table.rate.to_numpy() - 1)
    try:
        model, prepare, flags = choose_form(draws, table, task)
        model.fit(prepare(table[:TRAINING_ROWS]), target[:TRAINING_ROWS])
        model = draws.make("FrozenEstimator", model) if draws.chance(0.03) else model
    except Exception:
        return False
    rows = spoil(table[TRAINING_ROWS:])
    scores = answers(model, prepare(rows), task)
    if any(is_ill_conditioned(part) or cannot_predict(part) for part in parts_of(model)):
        return False
    if not scores or sum(value is not None for value in next(iter(scores.values()))) < SCORED_ROWS // 3:
        return False
    folder = new_case(root, name)
    save(draws, model, folder)
    is_array = isinstance(prepare(rows), np.ndarray)
    shown = " ".join(BaseEstimator.__repr__(model, N_CHAR_MAX=5000).split())

    # These add in 32 bits, in an order that depends on the processor.
    in_floats = flags or "init=Ridge" in shown or any(used.startswith("XGB") for used in draws.used)
    tolerance = 2e-4 if in_floats else 1e-7
    write_case(folder, rows[NUMBERS] if is_array else rows, scores, tolerance, flags=flags, note=shown)
    return True


def main(root, first_seed, count):
    warnings.simplefilter("ignore")
    for seed in range(int(first_seed), int(first_seed) + int(count)):
        if not any(try_case(Draws(f"{seed}/{attempt}"), root, f"pipelines/{seed}") for attempt in range(200)):
            sys.exit(f"No pipeline could be fitted for the seed {seed}.")


if __name__ == "__main__":
    main(*sys.argv[1:])

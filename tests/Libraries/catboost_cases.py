"""Trains random CatBoost models, and writes each as a case: catboost_cases.py FOLDER FIRST_SEED COUNT."""
import json
import sys
from pathlib import Path
from typing import Any

import catboost
import numpy as np
import pandas as pd
from numpy.random import Generator

from cases import new_case, write_case, write_refusal

QUIET = {"logging_level": "Silent", "thread_count": 1, "allow_writing_files": False}
TRAINING_ROWS = 250
SCORED_ROWS = 60
CLASSIFIERS = ["Logloss", "Logloss", "CrossEntropy", "Focal:focal_alpha=0.4;focal_gamma=1.5", "MultiClass",
               "MultiClass", "MultiClassOneVsAll", "MultiLogloss", "MultiCrossEntropy", "Custom"]
REGRESSORS = ["RMSE", "RMSE", "MAE", "MAPE", "Quantile:alpha=0.8", "LogLinQuantile", "Expectile:alpha=0.3", "Lq:q=3",
              "Huber:delta=1", "LogCosh", "Poisson", "Tweedie:variance_power=1.4", "Cox", "SurvivalAft",
              "RMSEWithUncertainty", "MultiRMSE", "MultiRMSEWithMissingValues", "MultiQuantile:alpha=0.1,0.5,0.9"]
RANKERS = ["YetiRank", "PairLogit", "QueryRMSE", "QuerySoftMax", "LambdaMart", "GroupQuantile"]

# For each kind of column, its categories as training has them, and the same as a caller might send them.
CATEGORIES: dict[str, tuple[list[Any], list[Any]]] = {
    "flag": ([False, True], ["false", "True"]),
    "answer": (["False", "True", "nan"], [0, True, "nan"]),
    "code": (list(range(-2, 9)), [float(code) for code in range(-2, 9)]),
    "serial": ([2**60 + step for step in range(6)], [str(2**60 + step) for step in range(6)]),
    "grade": (["1.0", "2.0", "2.5", "0.1", "1e-05"], [1, "2", "2.50", 0.10000000149011612, 0.00001]),
    "day": ([f"2024-02-2{day}" for day in range(7)], [f"2024-02-2{day}T00:00:00Z" for day in range(7)]),
    "word": (2 * [["", " ", "007", "Zürich", "東京", "a,b", "NA", "two words"]]),
    "phrase": (2 * [["".join(chr(97 + place * length % 26) for place in range(length))
                     for length in [3, 4, 8, 9, 16, 17, 32, 33, 64, 65, 128, 129, 300]]]),
}


class CustomLoss:
    def calc_ders_range(self, scores: Any, targets: Any, _weights: Any) -> list[tuple[float, float]]:
        return [(targets[row] - 1 / (1 + np.exp(-scores[row])), -0.25) for row in range(len(targets))]


def pick(random: Generator, *options: Any) -> Any:
    return options[random.integers(len(options))]


def make_rows(random: Generator) -> tuple[pd.DataFrame, np.ndarray]:
    """Features, and a signal in which they interact."""
    count = TRAINING_ROWS + SCORED_ROWS
    columns: dict[str, Any] = {}
    effects = []
    for index in range(random.integers(1, 4)):
        values = np.round(random.normal(size=count), pick(random, 0, 2, 12))
        effects.append(values.copy())
        values[random.random(count) < pick(random, 0, 0.15)] = np.nan
        columns[f"number {index}"] = values
    for kind in random.choice(list(CATEGORIES), pick(random, 0, 1, 3, 4, 5), replace=False):
        categories = CATEGORIES[kind][0]
        codes = random.integers(len(categories), size=count)
        effects.append(random.normal(size=len(categories))[codes])
        columns[str(kind)] = pd.Series([categories[code] for code in codes])
    signal = sum(effects) + sum(2 * pick(random, *effects) * pick(random, *effects) for _ in range(3))
    return pd.DataFrame(columns)[random.permutation(list(columns))], signal / signal.std()


def make_target(random: Generator, loss: str, signal: np.ndarray, settings: dict[str, Any]) -> np.ndarray:
    several = np.column_stack([signal, np.sin(3 * signal), -signal])
    if loss in ("Logloss", "Focal", "Custom", "MultiClass", "MultiClassOneVsAll"):
        count = pick(random, 2, 3, 4) if loss.startswith("Multi") else 2
        names = pick(random, [0, 1, 2, 3], [7, -1, 5, 30], [0.0, 1.0, 2.5, 4.0], ["no", "yes", "1", "é"],
                     [False, True])
        count = min(count, len(names))
        if loss.startswith("Multi") and isinstance(names[0], str) and random.random() < 0.5:
            settings["class_names"] = names[::-1]
        elif loss.startswith("Multi") and names[1] == 1 and type(names[1]) is int and random.random() < 0.5:
            names, settings["classes_count"] = [0, 2, 3, 5], 7
        return np.array(names)[signal.argsort().argsort() * count // len(signal)]
    return {
        "CrossEntropy": 1 / (1 + np.exp(-signal)),
        "MultiCrossEntropy": 1 / (1 + np.exp(-several)),
        "MultiLogloss": (several > np.median(several, axis=0)) * 1,
        "MultiRMSE": several,
        "MultiRMSEWithMissingValues": several,
        "SurvivalAft": np.column_stack([np.abs(signal) + 1, np.abs(signal) + 2]),
    }.get(loss, np.abs(signal) + 0.1)


def make_statistics(random: Generator, loss: str) -> list[str]:
    borders = f":TargetBorderCount={pick(random, 1, 2, 4)}" if loss in ("RMSE", "MAE", "MAPE", "Poisson") else ""
    kinds = [f"Borders{borders}:Prior=0.3:Prior=-1", f"Buckets{borders}", f"BinarizedTargetMeanValue{borders}",
             "Counter:CtrBorderCount=40:Prior=0.5"]
    return [str(kind) for kind in random.choice(kinds, pick(random, 1, 2), replace=False)]


def make_settings(random: Generator, loss: str) -> dict[str, Any]:
    settings = {
        "loss_function": loss,
        "iterations": pick(random, 1, 8, 20),
        "depth": pick(random, 1, 3, 5, 7),
        "learning_rate": 0.2,
        "random_seed": int(random.integers(1000)),
        "nan_mode": pick(random, "Min", "Max"),
        "border_count": pick(random, 5, 32, 600),
        "one_hot_max_size": pick(random, 1, 2, 5, 255),
        "max_ctr_complexity": pick(random, 1, 2, 4, 4),
        "model_size_reg": 0,
        "grow_policy": pick(random, "SymmetricTree", "SymmetricTree", "Depthwise", "Lossguide"),
    }
    if random.random() < 0.5:
        settings |= {"simple_ctr": make_statistics(random, loss), "combinations_ctr": make_statistics(random, loss)}
    if random.random() < 0.1:
        settings["ctr_leaf_count_limit"] = 5
    return settings


def train(random: Generator, rows: pd.DataFrame, signal: np.ndarray) -> catboost.CatBoost:
    usual = [(catboost.CatBoostClassifier, CLASSIFIERS), (catboost.CatBoostRegressor, REGRESSORS)]
    kind, losses = pick(random, *usual, *usual, (catboost.CatBoostRanker, RANKERS))
    settings = make_settings(random, pick(random, *losses))
    target = make_target(random, settings["loss_function"].split(":")[0], signal, settings)
    groups = np.arange(len(rows)) // 10 if losses is RANKERS else None
    categories = [place for place, name in enumerate(rows) if name in CATEGORIES]
    if not rows.isna().any().any() and random.random() < 0.5:
        settings["nan_mode"] = "Forbidden"
    if settings["loss_function"] == "Custom":
        settings |= {"loss_function": CustomLoss(), "eval_metric": "Logloss"}
    data = rows.to_numpy(dtype=object) if random.random() < 0.15 else rows
    return kind(**settings, **QUIET).fit(catboost.Pool(data, target, cat_features=categories, group_id=groups))


def alter(random: Generator, model: catboost.CatBoost, folder: Path) -> catboost.CatBoost:
    """What users do to a model after training."""
    if random.random() < 0.2:
        bias = np.atleast_1d(model.get_scale_and_bias()[1])
        model.set_scale_and_bias(pick(random, 0.5, -1.25), list(bias + random.normal(size=len(bias))))
    elif random.random() < 0.15 and "class_params" in model.get_metadata():
        model = catboost.to_classifier(catboost.sum_models([model, model], [0.3, 0.9]))
    elif random.random() < 0.5 and model.get_param("grow_policy") == "SymmetricTree":
        rename_statistics(model, folder / "edited.json")
    if random.random() < 0.1 and model.feature_names_[0] != "0":
        model.drop_unused_features()
    if type(model) is catboost.CatBoostClassifier and random.random() < 0.4:
        model.set_probability_threshold(pick(random, 0.0, 0.3, 0.55, 1.0))
    return model


def rename_statistics(model: catboost.CatBoost, path: Path) -> None:
    """Only a GPU trains these two types, whose tables are laid out as those of two others."""
    model.save_model(str(path), format="json")
    text = path.read_text()
    if '"Counter' in text or '"BinarizedTargetMeanValue' in text:
        for old, new in [("Counter", "FeatureFreq"), ("BinarizedTargetMeanValue", "FloatTargetMeanValue")]:
            text = text.replace(f'"ctr_type":"{old}"', f'"ctr_type":"{new}"').replace(f'\\"{old}\\"', f'\\"{new}\\"')
        path.write_text(text)
        model.load_model(str(path), format="json")
    path.unlink()


def spoil(random: Generator, model: catboost.CatBoost, rows: pd.DataFrame) -> pd.DataFrame:
    """Adds missing values, unseen categories, and numbers that round to a border or just past it."""
    rows = rows.astype(object).reset_index(drop=True)
    borders = model.get_borders()
    for place, name in enumerate(rows):
        values: list[Any] = ["new", 12345] if name in CATEGORIES else [np.nan, np.nan, 1e39, -1e39]
        for border in np.float32(borders.get(place, [])[:8]):
            halfway = (float(border) + float(np.nextafter(border, np.float32(0 if border > 1e38 else np.inf)))) / 2
            values += [float(border), halfway, np.nextafter(halfway, np.inf), np.nextafter(halfway, -np.inf)]
        for row in random.choice(len(rows), 5 if name in CATEGORIES else 15):
            rows.iat[row, place] = pick(random, *values)
        if name in CATEGORIES:
            rows.iat[random.integers(len(rows)), place] = None
    return rows


def respell(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.copy()
    for name in CATEGORIES.keys() & set(rows):
        spellings = dict(zip(*CATEGORIES[name]))
        rows[name] = pd.Series([spellings.get(value, value) for value in rows[name]], dtype=object)
    return rows


def answer(model: catboost.CatBoost, row: list[Any], is_multilabel: bool) -> dict[str, Any]:
    """Empty where CatBoost refuses the row."""
    try:
        predictions = np.ravel(model.predict([row]))
    except (catboost.CatBoostError, TypeError):
        return {}
    several = len(predictions) > 1
    scores = {f"prediction({index})" if several else "prediction": value for index, value in enumerate(predictions)}
    if type(model) is catboost.CatBoostClassifier:
        names = [f"{index},1" for index in range(len(predictions))] if is_multilabel else model.classes_
        scores |= {f"probability({name})": value for name, value in zip(names, model.predict_proba([row])[0])}
    return scores


def write_answers(folder: Path, model: catboost.CatBoost, rows: pd.DataFrame, sent: pd.DataFrame, loss: str) -> None:
    answers = [answer(model, row, loss in ("MultiLogloss", "MultiCrossEntropy")) for row in rows.to_numpy().tolist()]
    scores = {name: [each.get(name) for each in answers] for name in max(answers, key=len)}
    if any(value == -np.inf for value in max(answers, key=len).values()):
        write_refusal(folder, "minus infinity")
        return
    write_case(folder, sent, scores, loss=loss)


def write_manifest(folder: Path, model: catboost.CatBoost) -> None:
    flavour = {"data": "model.cb", "model_type": type(model).__name__, "save_format": "cbm"}
    (folder / "MLmodel").write_text(json.dumps({"flavors": {"catboost": flavour}}))


def write_random(root: Path, seed: int) -> None:
    random = np.random.default_rng(seed)
    folder = new_case(root, f"seed-{seed}")
    rows, signal = make_rows(random)
    model = train(random, rows[:TRAINING_ROWS], signal[:TRAINING_ROWS])
    loss = model.get_all_params()["loss_function"]
    scored = spoil(random, model, rows[TRAINING_ROWS:])
    sent = pick(random, scored, respell(scored)).set_axis(model.feature_names_, axis=1)
    model = alter(random, model, folder)
    # A dropped feature still holds its place in a list, where CatBoost takes it for a number.
    scored.iloc[:, ~sent.columns.isin(model.feature_names_)] = 0
    if random.random() < 0.25:
        (folder / "model").mkdir()
        model.save_model(str(folder / "model/model.cb"))
        model = pick(random, model, catboost.CatBoost().load_model(str(folder / "model/model.cb")))
        write_manifest(folder / "model", model)
    else:
        model.save_model(str(folder / "model.cbm"))
    write_answers(folder, model, scored, sent, loss)


def write_refusals(root: Path) -> None:
    random = np.random.default_rng(0)
    rows = pd.DataFrame({"size": random.normal(size=40), "review": 20 * ["very good", "very bad"]})
    target = 20 * [0, 1]
    tiny = {"iterations": 2, "depth": 1, **QUIET}
    for name, word, data, settings, saved_as in [
        ("text", "text features ('review')", rows, {"text_features": ["review"]}, "cbm"),
        ("embedding", "embedding features ('place')", rows[["size"]].assign(place=list(random.normal(size=(40, 3)))),
         {"embedding_features": ["place"]}, "cbm"),
        ("no-tables", "final_ctr_computation_mode", rows[["review"]],
         {"cat_features": ["review"], "one_hot_max_size": 1, "final_ctr_computation_mode": "Skip"}, "cbm"),
        ("json", "model.cbm", rows[["size"]], {}, "json"),
    ]:
        folder = new_case(root, name)
        model = catboost.CatBoostClassifier(**tiny, **settings).fit(data, target)
        model.save_model(str(folder / f"model.{saved_as}"), format=saved_as)
        write_refusal(folder, word)


if __name__ == "__main__":
    first = int(sys.argv[2])
    for number in range(first, first + int(sys.argv[3])):
        write_random(Path(sys.argv[1]), number)
    write_refusals(Path(sys.argv[1]))

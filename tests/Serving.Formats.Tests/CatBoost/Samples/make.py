"""Writes the cases beside this file from made-up rows, each with CatBoost's own SHAP values."""
import shutil
import sys
from pathlib import Path
from typing import Any

import catboost
import numpy as np
import pandas as pd

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE.parents[2] / "Libraries"))

from catboost_cases import QUIET, write_answers  # noqa: E402

random = np.random.default_rng(1)
rows = pd.DataFrame({
    "size": np.where(random.random(400) < 0.1, np.nan, np.round(random.normal(size=400), 2)),
    "town": random.choice(["Oslo", "Zürich", "Rome", ""], 400).astype(object),
    "floor": random.integers(1, 5, 400),
    "lift": random.random(400) < 0.5,
})
high = rows["floor"] > 2
signal = 2 * (rows["town"] < "P") + 2 * ((rows["town"] < "P") ^ high) + (rows["size"].fillna(3) > 0.5) + rows["lift"]


def write(name: str, kind: type[catboost.CatBoost], target: Any, columns: list[str], **settings: Any) -> None:
    folder = HERE / name
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    categories = [column for column in columns if column != "size"]
    model = kind(**{"iterations": 6, "depth": 3, "model_size_reg": 0, "random_strength": 0, **settings}, **QUIET)
    model.fit(rows[columns], target, cat_features=categories)
    for key in ["catboost_version_info", "model_guid", "output_options", "train_finish_time", "training"]:
        del model.get_metadata()[key]
    model.save_model(str(folder / "model.cbm"))
    scored = rows[columns][:12]
    write_answers(folder, model, scored, scored, settings["loss_function"])
    values = model.get_feature_importance(catboost.Pool(scored, cat_features=categories), type="ShapValues")
    np.savetxt(folder / "shap.csv", values.reshape(len(scored), -1), fmt="%.10g", delimiter=",")


write("combinations", catboost.CatBoostClassifier, np.where(signal > 2.5, "7", "1"), list(rows),
      loss_function="Logloss", nan_mode="Max", max_ctr_complexity=3)
write("classes", catboost.CatBoostClassifier, signal // 2 * 1.0, list(rows),
      loss_function="MultiClass", grow_policy="Lossguide", iterations=3)
write("counts", catboost.CatBoostRegressor, signal, ["size"], loss_function="Poisson", depth=8, iterations=2)

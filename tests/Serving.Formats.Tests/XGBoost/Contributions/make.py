"""Trains small models on synthetic rows, and saves each here with XGBoost's own pred_contribs."""

from pathlib import Path

import numpy as np
import xgboost

FOLDER = Path(__file__).parent
TRAINING_ROWS = 500
EXPLAINED_ROWS = 12
MODELS = {
    "binary": {"objective": "binary:logistic", "max_depth": 5},
    "classes": {"objective": "multi:softprob", "num_class": 3, "max_depth": 3},
    "counts": {"objective": "count:poisson", "booster": "dart", "rate_drop": 0.5, "max_depth": 3},
}


def main() -> None:
    random = np.random.default_rng(1)
    rows = random.standard_normal((TRAINING_ROWS, 4)).round(2)
    rows[:, 3] = random.integers(6, size=TRAINING_ROWS)
    signal = rows[:, 0] * rows[:, 1] + rows[:, 2] + 2 * (rows[:, 3] % 2) + random.standard_normal(TRAINING_ROWS)
    rows[random.random(rows.shape) < 0.15] = np.nan
    np.savetxt(FOLDER / "rows.csv", rows[:EXPLAINED_ROWS], "%g", ",", header="f0,f1,f2,f3", comments="")
    for name, settings in MODELS.items():
        labels = np.digitize(signal, [1] if name == "binary" else [0, 2])
        data = xgboost.DMatrix(rows, labels, feature_types=["q", "q", "q", "c"], enable_categorical=True)
        booster = xgboost.train(settings | {"tree_method": "hist", "nthread": 1}, data, 3)
        booster.save_model(FOLDER / f"{name}.json")
        contributions = booster.predict(data, pred_contribs=True)[:EXPLAINED_ROWS]
        np.savetxt(FOLDER / f"{name}.csv", contributions.reshape(EXPLAINED_ROWS, -1), "%.8g", ",")


if __name__ == "__main__":
    main()

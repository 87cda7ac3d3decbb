"""Scores a CSV with pandas and XGBoost on every core, and writes the columns that `serving score` does.

Usage: score.py MODEL INPUT OUTPUT.
"""
import sys

import pandas
import xgboost


def main(model_path: str, input_path: str, output_path: str) -> None:
    booster = xgboost.Booster(model_file=model_path)
    rows = pandas.read_csv(input_path, dtype="float32")
    positive = booster.inplace_predict(rows.to_numpy())
    columns = {"prediction": (positive > 0.5).astype(int), "probability(0)": 1 - positive, "probability(1)": positive}
    pandas.DataFrame(columns).to_csv(output_path, index=False)


if __name__ == "__main__":
    main(*sys.argv[1:])

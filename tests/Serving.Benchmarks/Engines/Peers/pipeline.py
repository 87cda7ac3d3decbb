"""Fits a scikit-learn pipeline on bank.csv, or scores with it for ChildContender.

Usage: pipeline.py fit BANK_CSV KIND MODEL ROWS ROW_COUNT, or pipeline.py score MODEL ROWS.
"""
import sys

import joblib
import pandas as pd
from sklearn.compose import make_column_transformer
from sklearn.ensemble import HistGradientBoostingClassifier, RandomForestClassifier
from sklearn.impute import SimpleImputer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

from contender import answer


def fit(data_path: str, kind: str, model_path: str, rows_path: str, row_count: str) -> None:
    table = pd.read_csv(data_path, sep=";").sample(frac=1, random_state=0)
    target, held_out = table.pop("y"), int(row_count)
    numbers = list(table.select_dtypes("number"))
    preparation = make_column_transformer(
        (make_pipeline(SimpleImputer(), StandardScaler()), numbers),
        (OneHotEncoder(handle_unknown="ignore", sparse_output=False), list(table.drop(columns=numbers))),
    )
    model = {"forest": RandomForestClassifier, "boosting": HistGradientBoostingClassifier}[kind](random_state=0)
    joblib.dump(make_pipeline(preparation, model).fit(table[held_out:], target[held_out:]), model_path)
    table[:held_out].to_csv(rows_path, index=False)


def score(model_path: str, rows_path: str) -> None:
    answer(joblib.load(model_path).predict_proba, pd.read_csv(rows_path))


if __name__ == "__main__":
    (fit if sys.argv[1] == "fit" else score)(*sys.argv[2:])

"""Scores a scikit-learn forest for ChildContender.

Usage: forest.py PICKLE ROWS. The pickle is the one that train.py wrote.
"""
import pickle
import sys
from pathlib import Path

import numpy as np
import sklearn

from contender import answer


def main(model_path: str, rows_path: str) -> None:
    sklearn.set_config(assume_finite=True)
    forest = pickle.loads(Path(model_path).read_bytes())
    answer(forest.predict_proba, np.fromfile(rows_path, "<f4").reshape(-1, forest.n_features_in_))


if __name__ == "__main__":
    main(*sys.argv[1:])

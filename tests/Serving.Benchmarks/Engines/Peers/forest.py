"""Scores a scikit-learn forest for ChildContender, whose requests come on standard input.

Usage: forest.py PICKLE ROWS. The pickle is the one that train.py wrote.
"""
import json
import pickle
import sys
import time
from pathlib import Path

import numpy as np
import sklearn


def main(model_path: str, rows_path: str) -> None:
    sklearn.set_config(assume_finite=True)
    forest = pickle.loads(Path(model_path).read_bytes())
    rows = np.fromfile(rows_path, "<f4").reshape(-1, forest.n_features_in_)

    def score(size: int, first: int, count: int) -> list[np.ndarray]:
        starts = (batch % (len(rows) // size) * size for batch in range(first, first + count))
        return [forest.predict_proba(rows[start:start + size]) for start in starts]

    for line in sys.stdin:
        request, *words = line.split()
        numbers = [int(word) for word in words]
        if request == "scores":
            print(json.dumps(np.vstack(score(numbers[0], 0, numbers[1]))[:, 1].tolist()), flush=True)
        else:
            started = time.perf_counter()
            score(*numbers)
            print(time.perf_counter() - started, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])

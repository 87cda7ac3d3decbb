"""Times XGBoost's pred_contribs on one thread: contributions.py MODEL ROWS COUNT OUTPUT.

Prints the CPU seconds for the first COUNT rows, and writes their contributions to OUTPUT as floats.
"""

import sys
import time

import numpy as np
import xgboost


def main(model: str, rows_path: str, count: int, output: str) -> None:
    booster = xgboost.Booster({"nthread": 1}, model_file=model)
    rows = np.fromfile(rows_path, "<f4").reshape(-1, booster.num_features())[:count]
    data = xgboost.DMatrix(rows, feature_types=booster.feature_types, enable_categorical=True, nthread=1)
    booster.predict(data.slice([0]), pred_contribs=True)
    started = time.process_time()
    contributions = booster.predict(data, pred_contribs=True)
    print(time.process_time() - started)
    contributions.astype("<f4").tofile(output)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]), sys.argv[4])

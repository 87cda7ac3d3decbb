"""Times the package on one thread: an array beside .NET and XGBoost, and one row beside scikit-learn.

Usage: in_process.py DATA_FOLDER. It needs the .NET SDK.
"""
import itertools
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import serving
import xgboost
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.datasets import make_classification
from threadpoolctl import threadpool_limits

from turns import BENCHMARKS, KINDS, compare, fit_pipeline, timed

ROWS = 16_384


def array(folder: Path) -> None:
    table, target = make_classification(50_000 + ROWS, 30, n_informative=20, flip_y=0.1, random_state=0)
    rows = np.ascontiguousarray(table[:ROWS], dtype=np.float32)
    estimator = xgboost.XGBClassifier(n_estimators=500, max_depth=6, n_jobs=1).fit(table[ROWS:], target[ROWS:])
    model, booster = serving.convert(estimator, rows, threads=1), estimator.get_booster()
    model.save(folder / "boosted.model")
    rows.tofile(folder / "rows")
    doubles = rows.astype(float)
    assert_allclose(model.predict_proba(doubles)[:, 1], booster.inplace_predict(rows), atol=1e-6)

    subprocess.run(["dotnet", "build", "-c", "Release", "-v", "quiet", BENCHMARKS], stdout=sys.stderr, check=True)
    command = [BENCHMARKS / "bin/Release/net10.0/Serving.Benchmarks", "score-matrix", "boosted.model", "rows"]
    with subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as dotnet:
        def ask(request: str):
            print(request, file=dotnet.stdin, flush=True)
            return json.loads(dotnet.stdout.readline())

        assert_array_equal(model.predict_proba(rows).ravel(), ask(f"scores {ROWS} 1"))
        ask(f"time {ROWS} 0 500")
        contenders = {
            "the package": timed(lambda: model.predict_proba(rows)),
            "the package, given doubles": timed(lambda: model.predict_proba(doubles)),
            ".NET": lambda: ask(f"time {ROWS} 0 60") / 60,
            f"XGBoost {xgboost.__version__}": timed(lambda: booster.inplace_predict(rows)),
        }
        compare(f"{ROWS:,} rows of floats, 500 trees of depth 6", contenders, turns=15)


def one_row(data: Path, kind: str, folder: Path) -> None:
    pipeline, rows = fit_pipeline(data, kind, folder)
    model = serving.convert(pipeline, rows, threads=1)
    records = rows.to_dict("records")
    assert_allclose([model.predict_proba(row)[0] for row in records], pipeline.predict_proba(rows), atol=1e-9)
    dicts, frames = itertools.cycle(records), itertools.cycle([rows[row:row + 1] for row in range(500)])
    contenders = {
        "the package, given a dict": timed(lambda: model.predict_proba(next(dicts))),
        "the package, given a frame": timed(lambda: model.predict_proba(next(frames))),
        "scikit-learn, given a frame": timed(lambda: pipeline.predict_proba(next(frames))),
    }
    compare(f"One row, {kind}", contenders)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        array(Path(scratch))
        for each in KINDS:
            one_row(Path(sys.argv[1]), each, Path(scratch))

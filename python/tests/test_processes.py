"""Worker processes, each instruction set, and the C interface."""

import json
import multiprocessing
import os
import pickle
import re
import subprocess
import sys
import threading
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xgboost
from numpy.testing import assert_array_equal

import serving

pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork:DeprecationWarning")

NATIVE = Path(serving.__file__).parent / "native"


@pytest.mark.parametrize("method", ["fork", "forkserver", "spawn"])
def test_a_model_is_sent_to_workers(model, rows, method):
    with multiprocessing.get_context(method).Pool(2) as pool:
        scores = pool.map_async(model.predict_proba, [rows[:300], rows[300:]]).get(120)
        with pytest.raises(serving.InputError, match="lacks 1 column"):
            pool.apply_async(model.predict, [rows.drop(columns="age")]).get(120)
    assert_array_equal(np.vstack(scores), model.predict_proba(rows))


def test_joblib(model, rows):
    scores = joblib.Parallel(2, timeout=120)(joblib.delayed(model.predict)(part) for part in (rows[:9], rows[9:]))
    assert_array_equal(np.concatenate(scores), model.predict(rows))


def _work_hard(model, records, many, expected, generations):
    """Uses the runtime's threads and its collector, which are what a fork breaks."""
    for _ in range(3):
        assert_array_equal(model.predict_proba(many, threads=2)[: len(expected)], expected)
        assert_array_equal(pickle.loads(pickle.dumps(model)).predict_proba(records), expected)
    if generations > 1:
        _in_fork(_work_hard, model, records, many, expected, generations - 1)


def _in_fork(work, *arguments):
    child = multiprocessing.get_context("fork").Process(target=work, args=arguments)
    child.start()
    child.join(120)
    child.kill()
    assert child.exitcode == 0


def test_children_and_grandchildren_use_a_model_that_was_busy_at_the_fork(model, rows):
    records, many, expected = rows.to_dict("records"), pa.table(pd.concat([rows] * 20)), model.predict_proba(rows)
    done = threading.Event()

    def keep_busy():
        while not done.is_set():
            pickle.loads(pickle.dumps(model)).predict_proba(many, threads=2)

    busy = threading.Thread(target=keep_busy)
    busy.start()
    try:
        for _ in range(4):
            _in_fork(_work_hard, model, records, many, expected, 2)
    finally:
        done.set()
        busy.join()


def _run(script, *arguments, **variables):
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.run(command, env=os.environ | variables, check=True, timeout=120, stdout=subprocess.PIPE).stdout


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    matrix = np.random.default_rng(2).normal(size=(3000, 8))
    estimator = xgboost.XGBClassifier(n_estimators=40).fit(matrix, np.digitize(matrix.sum(axis=1), [-1, 1]))
    folder = tmp_path_factory.mktemp("saved")
    serving.convert(estimator, matrix).save(folder / "boosted.model")
    np.save(folder / "rows.npy", matrix)
    return folder


LOAD = """
import os, sys, numpy, serving
model, rows = serving.load(sys.argv[1] + "/boosted.model"), numpy.load(sys.argv[1] + "/rows.npy")
"""


def test_a_forked_child_can_exit_as_usual(saved):
    script = """
expected = model.predict(rows, threads=2)
for uses_it in (False, True):
    if os.fork() == 0:
        sys.exit(0 if not uses_it or (model.predict(rows, threads=2) == expected).all() else 1)
    print(os.wait()[1], end=" ", flush=True)
"""
    assert _run(LOAD + script, saved, PYTHONWARNINGS="ignore") == b"0 0 "


@pytest.mark.parametrize("most", ["baseline", "avx2", "avx512"])
def test_each_build_gives_the_servers_bits(saved, server, client, most):
    script = """
scores = [model.predict_proba(part) for part in numpy.split(rows, [1, 20])]
numpy.save(sys.argv[1] + "/scores.npy", numpy.vstack(scores))
print(open("/proc/self/maps").read())
"""
    loaded = set(re.findall(r"libserving-(\w+)\.so", _run(LOAD + script, saved, SERVING_INSTRUCTIONS=most).decode()))
    flags = Path("/proc/cpuinfo").read_text().split()
    usable = [
        build for build, flag in [("baseline", "sse2"), ("avx2", "avx2"), ("avx512", "avx512vbmi")] if flag in flags
    ]
    assert loaded == {most if most in usable else usable[-1]}

    version = client.register("boosted", saved / "boosted.model")
    reply = server.call(f"/v1/models/boosted/predict?version={version}", np.load(saved / "rows.npy").tolist())
    served = [list(row["probabilities"].values()) for row in reply["predictions"]]
    assert_array_equal(np.load(saved / "scores.npy"), served)


def test_the_manuals_c_program(model, manual, tmp_path):
    (tmp_path / "score.c").write_text(manual("c-interface.md", "c"))
    flags = ["-Wall", "-Wextra", "-Werror", f"-I{NATIVE}", f"-L{NATIVE}", "-lserving", f"-Wl,-rpath,{NATIVE}"]
    subprocess.run(["cc", "score.c", "-o", "score", *flags], cwd=tmp_path, check=True)
    model.save(tmp_path / "churn.model")

    def score(row):
        return subprocess.run(
            ["./score", "churn.model", json.dumps(row)], cwd=tmp_path, capture_output=True, check=False
        )

    row = {"age": 41, "balance": None, "country": "Spain", "active": True}
    assert [float(number) for number in score(row).stdout.split()[1:]] == list(model.predict_proba(row)[0])
    assert score(row | {"age": "old"}).stderr == b"Row 1, column 'age': 'old' is not a number.\n"

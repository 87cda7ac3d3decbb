"""Times client.predict beside JSON to our server and to MLflow's, from a frame to a frame. Each scores on one thread.

Usage: over_http.py DATA_FOLDER. The commands `serving` and `mlflow` must be on the PATH.
"""
import contextlib
import http.client
import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import mlflow
import pandas as pd
import serving
from numpy.testing import assert_array_equal

from turns import KINDS, compare, fit_pipeline, timed

ROWS = 100_000
ONE_THREAD = {"OMP_NUM_THREADS": "1", "DOTNET_PROCESSOR_COUNT": "1", "SERVING_ADMIN_TOKEN": "a token for the benchmark"}


@contextlib.contextmanager
def listening(folder: Path, *command: str) -> Iterator[int]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    environment = os.environ | ONE_THREAD
    with subprocess.Popen([*command, str(port)], cwd=folder, env=environment, process_group=0, **quiet) as server:
        try:
            while server.poll() is None and not accepts(port):
                time.sleep(0.2)
            yield port
        finally:
            os.killpg(server.pid, signal.SIGTERM)


def accepts(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def post_json(port: int, path: str, rows: pd.DataFrame) -> Any:
    body = '{"dataframe_split":' + rows.to_json(orient="split", index=False, double_precision=15) + "}"
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port)) as connection:
        connection.request("POST", path, body.encode(), {"Content-Type": "application/json"})
        return json.load(connection.getresponse())["predictions"]


def measure(data: Path, kind: str, folder: Path) -> None:
    pipeline, sample = fit_pipeline(data, kind, folder)
    rows = sample.sample(ROWS, replace=True, random_state=0)
    signature = mlflow.models.infer_signature(sample)
    mlflow.sklearn.save_model(pipeline, folder / kind, signature=signature, pip_requirements=[])
    with (
        listening(folder, "serving", "serve", "--home", "home", "--grpc-port", "0", "--port") as ours,
        listening(folder, "mlflow", "models", "serve", "-m", kind, "--env-manager", "local", "--port") as theirs,
    ):
        client = serving.Client(f"http://127.0.0.1:{ours}", ONE_THREAD["SERVING_ADMIN_TOKEN"])
        client.register(kind, pipeline, sample, stage="Production")

        def own_json() -> pd.DataFrame:
            replies = post_json(ours, f"/v1/models/{kind}/predict", rows)
            frame = pd.DataFrame([reply["probabilities"] for reply in replies], index=rows.index)
            return frame.assign(prediction=[reply["prediction"] for reply in replies])

        def mlflows_json() -> pd.DataFrame:
            return pd.DataFrame({"prediction": post_json(theirs, "/invocations", rows)}, index=rows.index)

        def arrow(frame: pd.DataFrame) -> pd.DataFrame:
            return client.predict(kind, frame)

        backed = rows.convert_dtypes(dtype_backend="pyarrow")
        calls = {
            "client.predict": lambda: arrow(rows),
            "client.predict, given columns that Arrow backs": lambda: arrow(backed),
            "our JSON": own_json,
            f"MLflow {mlflow.__version__}": mlflows_json,
        }
        for call in [*calls.values()] * 3:
            assert_array_equal(call().prediction, pipeline.predict(rows))
        compare(f"{ROWS:,} rows, {kind}", {name: timed(call) for name, call in calls.items()})


if __name__ == "__main__":
    for each in KINDS:
        with tempfile.TemporaryDirectory() as scratch:
            measure(Path(sys.argv[1]), each, Path(scratch))

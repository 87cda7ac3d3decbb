"""What the Python package's benchmarks share: the pipelines, and taking turns."""
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import joblib
import pandas as pd

BENCHMARKS = Path(__file__).parents[1]
KINDS = ["forest", "boosting"]

Turn = Callable[[], float]


def fit_pipeline(data: Path, kind: str, folder: Path) -> tuple[Any, pd.DataFrame]:
    """One of the pipelines that the command `pipelines` measures, and rows that it was not fitted on."""
    model, rows = folder / f"{kind}.joblib", folder / "rows.csv"
    script = BENCHMARKS / "Engines/Peers/pipeline.py"
    subprocess.run([sys.executable, script, "fit", data / "bank.csv", kind, model, rows, "16384"], check=True)
    return joblib.load(model), pd.read_csv(rows)


def timed(call: Callable[[], object], least_seconds: float = 0.3) -> Turn:
    """A turn gives the seconds that one call takes."""
    def turn() -> float:
        calls, started = 0, time.perf_counter()
        while calls == 0 or time.perf_counter() - started < least_seconds:
            call()
            calls += 1
        return (time.perf_counter() - started) / calls
    return turn


def compare(title: str, contenders: Mapping[str, Turn], turns: int = 7) -> None:
    """Prints each one's median time, and how many times as fast the first was within a turn."""
    times = [[turn() for turn in contenders.values()] for _ in range(turns)]
    print(f"\n### {title}\n\n| contender | milliseconds | the first is this many times as fast |\n|---|---|---|")
    for place, name in enumerate(contenders):
        ratios = [turn[place] / turn[0] for turn in times]
        spread = f"{statistics.median(ratios):.2f} ({min(ratios):.2f}–{max(ratios):.2f})" if place else ""
        print(f"| {name} | {statistics.median(turn[place] for turn in times) * 1000:.4g} | {spread} |", flush=True)

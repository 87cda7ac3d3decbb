"""Times serving.spark.score beside MLflow's spark_udf, on one executor with one core, and watches its memory.

Usage: in_spark.py DATA_FOLDER [MILLIONS_OF_ROWS] [TURNS]
"""
import contextlib
import os
import sys
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path

import mlflow
import psutil
import serving
from pyspark.sql import DataFrame, SparkSession, functions

from turns import KINDS, compare, fit_pipeline, timed


@contextlib.contextmanager
def watching_memory() -> Iterator[list[tuple[int, int]]]:
    """Samples the megabytes of the executor's largest Python worker, and of its JVM."""
    samples, done = [], threading.Event()

    def largest(word: str) -> int:
        sizes = [0]
        for child in psutil.Process().children(recursive=True):
            with contextlib.suppress(psutil.Error):
                sizes += [child.memory_info().rss >> 20] if word in " ".join(child.cmdline()) else []
        return max(sizes)

    def watch() -> None:
        while not done.wait(0.5):
            samples.append((largest("pyspark.daemon"), largest("CoarseGrainedExecutorBackend")))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield samples
    finally:
        done.set()
        watcher.join()


def count_classes(scored: DataFrame) -> dict[str, int]:
    return dict(scored.groupBy("prediction").count().collect())


def measure(spark: SparkSession, data: Path, kind: str, folder: Path, millions: float, turns: int) -> None:
    pipeline, sample = fit_pipeline(data, kind, folder)
    path = str(folder / "table")
    rows = sample.sample(int(millions * 1e6), replace=True, random_state=0)
    rows.to_parquet(path, index=False, row_group_size=100_000)
    table = spark.read.parquet(path).coalesce(1)
    signature = mlflow.models.infer_signature(sample)
    mlflow.sklearn.save_model(pipeline, folder / kind, signature=signature, pip_requirements=[])
    udf = mlflow.pyfunc.spark_udf(spark, str(folder / kind), result_type="string")
    model = serving.convert(pipeline, sample)

    def ours(frame: DataFrame) -> dict[str, int]:
        return count_classes(serving.spark.score(frame, model))

    def theirs(frame: DataFrame) -> dict[str, int]:
        return count_classes(frame.select(udf(functions.struct(*sample.columns)).alias("prediction")))

    def neither(frame: DataFrame) -> None:
        frame.mapInArrow(lambda batches: (batch.select([0]) for batch in batches), "age long").count()

    with watching_memory() as samples:
        ours(table)
    quarters = [samples[(len(samples) - 1) * part // 4] for part in range(1, 5)]
    print(f"\nMegabytes of the Python worker and the JVM after each quarter of the time, {kind}: {quarters}")
    assert ours(table.limit(200_000)) == theirs(table.limit(200_000))
    calls = {"serving.spark.score": ours, f"MLflow {mlflow.__version__}": theirs, "to Python, unscored": neither}
    contenders = {name: timed(lambda call=call: call(table)) for name, call in calls.items()}
    compare(f"{millions:g} million rows, {kind}", contenders, turns)


def main(data: str, millions: str = "10", turns: str = "3") -> None:
    os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1", SPARK_SCALA_VERSION="2.13")
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.sql.shuffle.partitions": "1",
    }
    for kind in KINDS:
        builder = SparkSession.builder.master("local-cluster[1,1,1024]").config(map=settings)
        with tempfile.TemporaryDirectory() as scratch, builder.getOrCreate() as spark:
            measure(spark, Path(data), kind, Path(scratch), float(millions), int(turns))


if __name__ == "__main__":
    main(*sys.argv[1:])

import json
import os
import re
import subprocess
import sys
import urllib.request
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyspark.sql import SparkSession
from sklearn.compose import make_column_transformer
from sklearn.ensemble import RandomForestClassifier
from sklearn.impute import SimpleImputer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

import serving

# Before any test imports MLflow, which imports ONNX Runtime to save a graph. Both would report their use.
os.environ.update(MLFLOW_DISABLE_TELEMETRY="true", ORT_DISABLE_TELEMETRY="1")


@pytest.fixture(scope="session", autouse=True)
def _own_tracking_store(tmp_path_factory):
    """MLflow would make one in the working directory, or call the user's."""
    os.environ["MLFLOW_TRACKING_URI"] = f"sqlite:///{tmp_path_factory.mktemp('mlflow')}/tracking.db"


@pytest.fixture(scope="session")
def customers():
    random = np.random.default_rng(0)
    rows = 600
    frame = pd.DataFrame(
        {
            "id": np.arange(rows),
            "age": random.integers(18, 80, rows),
            "balance": np.where(random.random(rows) < 0.1, np.nan, random.normal(5000, 2000, rows)),
            "country": random.choice(["France", "Spain", "Österreich, a long name"], rows),
            "active": random.random(rows) < 0.5,
        },
        index=np.arange(rows) * 3 + 1000,
    )
    risk = (frame.age - 50) / 10 + (frame.country == "Spain") - frame.active + random.normal(size=rows)
    return frame.assign(Exited=(risk > 0).astype(int))


@pytest.fixture(scope="session")
def rows(customers):
    return customers.drop(columns=["id", "Exited"])


@pytest.fixture(scope="session")
def pipeline(customers, rows):
    preparation = make_column_transformer(
        (make_pipeline(SimpleImputer(), StandardScaler()), ["age", "balance"]),
        (OneHotEncoder(handle_unknown="ignore"), ["country"]),
        remainder="passthrough",
    )
    return make_pipeline(preparation, RandomForestClassifier(25, random_state=0)).fit(rows, customers.Exited)


@pytest.fixture(scope="session")
def model(pipeline, rows):
    return serving.convert(pipeline, sample=rows)


@pytest.fixture(scope="session")
def manual():
    """Gives a page's first block of code in a language."""
    pages = Path(__file__).parents[2] / "docs"
    return lambda page, language: re.search(f"```{language}\n(.*?)```", (pages / page).read_text(), re.DOTALL)[1]


class Server:
    def __init__(self, url, token, pid):
        self.url, self.token, self.pid = url, token, pid

    def call(self, path, body=None, method=None):
        content = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        request = urllib.request.Request(
            self.url + path, content, {"Authorization": f"Bearer {self.token}"}, method=method
        )
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
            return json.load(reply)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """The installed command. Client() finds it by the environment."""
    folder = tmp_path_factory.mktemp("server")
    command = ["serving", "serve", "--home", "home", "--port", "0", "--grpc-port", "0", "--json"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE) as process:
        try:
            url = json.loads(process.stdout.readline())["http"]
            started = Server(url, (folder / "home/admin-token").read_text().strip(), process.pid)
            with pytest.MonkeyPatch.context() as patch:
                patch.setenv("SERVING_URL", started.url)
                patch.setenv("SERVING_TOKEN", started.token)
                yield started
        finally:
            process.terminate()


@pytest.fixture(scope="session")
def client(server):
    return serving.Client(server.url, server.token)


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    """Two executors in processes of their own, and a Hive metastore."""
    folder = tmp_path_factory.mktemp("spark")
    os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP="127.0.0.1", SPARK_SCALA_VERSION="2.13")
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.task.maxFailures": "1",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.execution.arrow.maxRecordsPerBatch": "100",
        "spark.sql.warehouse.dir": str(folder / "warehouse"),
        "spark.hadoop.javax.jdo.option.ConnectionURL": f"jdbc:derby:{folder}/metastore;create=true",
        "spark.driver.extraJavaOptions": f"-Dderby.system.home={folder} -XX:TieredStopAtLevel=1",
        "spark.executor.extraJavaOptions": "-XX:TieredStopAtLevel=1",
    }
    session = SparkSession.builder.master("local-cluster[2,1,1024]").config(map=settings).enableHiveSupport()
    with session.getOrCreate() as started:
        yield started


@pytest.fixture(scope="session")
def hive_table(spark, customers):
    spark.createDataFrame(pa.table(customers).select(list(customers.columns))).createTempView("source")
    spark.sql(
        "CREATE TABLE customers (id BIGINT, age INT, balance DOUBLE, country STRING, active BOOLEAN, exited INT) "
        "STORED AS TEXTFILE"
    )
    spark.sql("INSERT INTO customers SELECT * FROM source")
    return spark.table("customers")


@pytest.fixture
def pyfunc_folder(tmp_path):
    """Makes the folder of an MLflow model that this package loads."""

    def save(model):
        model.save(tmp_path / "serving.model")
        flavour = {"loader_module": "serving.mlflow", "data": "serving.model"}
        (tmp_path / "MLmodel").write_text(json.dumps({"flavors": {"python_function": flavour}}))
        return tmp_path

    return save

import contextlib
import os

import mlflow
import pytest
from numpy.testing import assert_array_equal
from pyspark.errors import PythonException
from pyspark.sql import functions

import serving

RESULTS = ["prediction", "probability(0)", "probability(1)"]


def test_executors_give_the_drivers_bits(hive_table, model, customers):
    scored = serving.spark.score(hive_table.repartition(4), model, keep=["id", "country"])
    assert scored.dtypes[:3] == [("id", "bigint"), ("country", "string"), ("prediction", "bigint")]
    results = scored.toPandas().sort_values("id")
    assert list(results.columns) == ["id", "country", *RESULTS]
    assert_array_equal(results[RESULTS], model.predict_table(customers).to_pandas())


def test_the_executors_are_other_processes(spark):
    driver = spark.sparkContext._gateway.proc.pid

    def grandparent(_):
        with open(f"/proc/{os.getppid()}/stat") as status:
            return int(status.read().split()[3])

    assert driver not in spark.sparkContext.parallelize(range(4), 4).map(grandparent).collect()


def test_the_version_is_resolved_once(hive_table, client, pipeline, rows):
    client.register("pinned", pipeline, rows, stage="Production")
    scored = serving.spark.score(hive_table, "models:/pinned/Production")
    client.register("pinned", pipeline, rows, stage="Production", threshold=0)
    assert {row.prediction for row in scored.collect()} == {0, 1}
    assert {row.prediction for row in serving.spark.score(hive_table, "models:/pinned").collect()} == {1}


def test_mistakes_show_before_any_task(hive_table, model):
    with pytest.raises(serving.InputError, match="'age' \\(the nearest given is 'Age'\\)"):
        serving.spark.score(hive_table.withColumnRenamed("age", "Age"), model)
    with pytest.raises(serving.InputError, match="no column 'key' to keep"):
        serving.spark.score(hive_table, model, keep="key")
    with pytest.raises(serving.InputError, match="a result has that name"):
        serving.spark.score(hive_table.withColumnRenamed("id", "Prediction"), model, keep=["Prediction"])


def test_a_bad_row_fails_the_job_or_gets_its_reason(hive_table, model):
    age = functions.when(hive_table.id == 7, "old").otherwise(hive_table.age.cast("string"))
    frame = hive_table.withColumns({"age": age, "a.b `c`": functions.array("id")})
    scored = serving.spark.score(frame, model, keep=["a.b `c`"], on_error="null")
    (bad,) = scored.where("prediction is null or error is not null").collect()
    assert (bad[0], bad.prediction) == ([7], None)
    assert bad.error.endswith("column 'age': 'old' is not a number.")
    with pytest.raises(PythonException, match="'old' is not a number"):
        serving.spark.score(frame, model).collect()


def test_the_driver_gets_each_kind_of_warning_once(hive_table, model):
    frame = hive_table.repartition(3).withColumn("country", functions.concat("country", "id"))
    with pytest.warns(serving.ServingWarning) as warned:
        assert len(serving.spark.score(frame, model).collect()) == 600
    (message,) = [str(each.message) for each in warned if each.category is serving.ServingWarning]
    assert "'country' has a category that the model has not seen" in message


def test_a_hive_table_is_trained_on(hive_table, client, customers):
    job = client.train("hive", hive_table.drop("id"), target="exited", algorithm="logistic", progress=False)
    trained = client.load(f"models:/hive/{job.version}")
    assert (trained.predict(customers) == customers.Exited).mean() > 0.75


def test_the_manuals_example_and_mlflows_udf(spark, hive_table, server, manual, pipeline, rows, customers, tmp_path):
    names = {"pipeline": pipeline, "X": rows, "frame": customers.drop(columns="id"), "spark": spark}
    with contextlib.chdir(tmp_path):
        exec(manual("python.md", "python"), names)
    expected = pipeline.predict(rows)
    assert_array_equal(names["served"].prediction, expected)
    assert_array_equal(names["scored"].toPandas().sort_values("id").prediction, expected)
    assert names["job"].version == 2

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MLFLOW_TRACKING_URI", server.url)
        patch.setenv("MLFLOW_TRACKING_TOKEN", server.token)
        udf = mlflow.pyfunc.spark_udf(spark, "models:/churn/Production")
    scored = hive_table.select("id", udf(functions.struct(*rows.columns)).alias("prediction")).toPandas()
    assert_array_equal(scored.sort_values("id").prediction, expected)

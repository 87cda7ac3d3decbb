"""Fits random Spark pipelines, and writes each as a case: spark_cases.py FOLDER FIRST_SEED COUNT."""
import os
import random
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
from pyspark.ml import Pipeline, classification, feature, regression
from pyspark.ml.linalg import Vectors
from pyspark.sql import SparkSession

from cases import new_case, write_case

NUMBERS = ["a", "b", "c"]
COLUMNS = [*NUMBERS, "shop", "code", "value", "mark", "grade"]
SCHEMA = pa.schema([(name, pa.string() if name == "shop" else pa.float64()) for name in COLUMNS])
MODELS = ["svm", "multinomial", "rest", "gaussian", "isotonic", "bernoulli", "linear", "complement", "rest"]
VECTOR_STAGES = ["Normalizer", "PolynomialExpansion", "ElementwiseProduct", None]


def make_rows(draws, count, is_training):
    """Rows to score have zeros, gaps, negative numbers and unseen categories."""
    rows = []
    for _ in range(count):
        a, b, c = (draws.choice([0.0, float(draws.randint(1, 4)), draws.uniform(0, 4)]) for _ in NUMBERS)
        shop, code = draws.choice("pqrs"), draws.choice([0.0, 1.0, 2.0, 7.0, None])
        value = a - b * b / 4 + c / 2 + (shop == "p") - (code or 0) / 5 + draws.gauss(0, 0.5)
        if not is_training:
            a, b = draws.choice([a] * 8 + [-1.5, 9.0, None]), draws.choice([b] * 12 + [None])
            shop, code = draws.choice([shop] * 8 + ["new", None]), draws.choice([code] * 8 + [5.0, -1.0])
        rows.append((a, b, c, shop, code, value, float(value > 0.5), float((value > -0.5) + (value > 1.2))))
    return rows


def preparation(draws, vector_stage, is_positive):
    """Stages that end in the column `features`."""
    label, kind = ("mark", "binary") if is_positive else draws.choice([("mark", "binary"), ("value", "continuous")])
    stages = [
        feature.StringIndexer(inputCol="shop", outputCol="index", handleInvalid="keep"),
        feature.TargetEncoder(
            inputCols=["index", "code"], outputCols=["by shop", "by code"], labelCol=label, targetType=kind,
            smoothing=draws.choice([0.0, 3.0]), handleInvalid=draws.choice(["keep", "keep", "error"])),
        feature.VectorAssembler(inputCols=[*NUMBERS, "by shop", "by code"], outputCol="joined"),
    ]
    settings = {
        "Normalizer": {"p": draws.choice([1.0, 2.0, 3.5, float("inf")])},
        "PolynomialExpansion": {"degree": draws.choice([1, 2, 3])},
        "ElementwiseProduct": {"scalingVec": Vectors.dense([draws.choice([0.5, 2.0, 3.0]) for _ in range(5)])},
    }
    if vector_stage is None:
        return [*stages[:-1], stages[-1].setOutputCol("features")]
    return [*stages, getattr(feature, vector_stage)(inputCol="joined", outputCol="features", **settings[vector_stage])]


def model_stages(draws, name, vector_stage):
    if name == "svm":
        return [classification.LinearSVC(labelCol="mark", maxIter=4, threshold=draws.choice([0.0, 0.4, -0.3]))]
    if name == "linear":
        return [regression.LinearRegression(labelCol="value", regParam=0.1)]
    if name == "isotonic":
        column, index = draws.choice([("features", draws.randrange(3)), ("a", 0)])
        return [regression.IsotonicRegression(
            featuresCol=column, featureIndex=index, labelCol="value", isotonic=draws.random() < 0.7)]
    if name == "rest":
        # Spark takes an encoded target for a category, which its trees refuse, unless a stage has dropped that mark.
        inner = [classification.LinearSVC(maxIter=2), classification.LogisticRegression(maxIter=2),
                 classification.NaiveBayes(modelType="gaussian")]
        trees = [classification.DecisionTreeClassifier(maxDepth=3), classification.GBTClassifier(maxIter=1, maxDepth=2)]
        inner += trees if vector_stage else []
        return [classification.OneVsRest(classifier=draws.choice(inner), labelCol="grade")]
    bayes = classification.NaiveBayes(labelCol="grade", modelType=name, smoothing=draws.choice([1.0, 0.2]))
    if draws.random() < 0.3:
        bayes.setThresholds([0.5, 0.2, 0.3])
    if name == "bernoulli":
        return [feature.Binarizer(threshold=0.4, inputCol="features", outputCol="bits"), bayes.setFeaturesCol("bits")]
    return [bayes]


def is_scored(row, stages, known_codes):
    """Spark fails a whole job for one row, so the rows that it must refuse are tried alone."""
    a, b, _, shop, code = row[:5]
    is_unseen = shop in ("new", None) or code not in known_codes
    return None not in (a, b) and a >= 0 and not (is_unseen and stages[1].getHandleInvalid() == "error")


def frame_of(spark, rows):
    """From Arrow, Spark needs no Python worker."""
    return spark.createDataFrame(pa.Table.from_pylist([dict(zip(SCHEMA.names, row)) for row in rows], SCHEMA))


def answers(spark, model, rows):
    try:
        scored = model.transform(frame_of(spark, rows)).collect()
    except Exception:
        if len(rows) > 1:
            raise
        return [{}]
    return [
        {"prediction": row.prediction}
        | {f"probability({index})": share for index, share in enumerate(row.asDict().get("probability", []))}
        for row in scored]


def write_random(spark, root, seed):
    draws, folder = random.Random(seed), new_case(root, f"seed-{seed}")
    name, vector_stage = MODELS[seed % len(MODELS)], VECTOR_STAGES[seed % len(VECTOR_STAGES)]
    training, rows = make_rows(draws, 90, True), make_rows(draws, 40, False)
    stages = preparation(draws, vector_stage, name in ("multinomial", "complement"))
    stages += model_stages(draws, name, vector_stage)
    if stages[-1].getFeaturesCol() == "a":
        stages = stages[-1:]
    model = Pipeline(stages=stages).fit(frame_of(spark, training))
    model.write().save(str(folder / "model"))
    usual = [row for row in rows if len(stages) == 1 or is_scored(row, stages, {row[4] for row in training})]
    odd = [row for row in rows if row not in usual][:4]
    scores = pd.DataFrame(answers(spark, model, usual) + [answers(spark, model, [row])[0] for row in odd])
    sent = pd.DataFrame([row[:5] for row in usual + odd], columns=COLUMNS[:5])
    write_case(folder, sent, scores.replace({np.nan: None}).to_dict("list"), model=name, vector=vector_stage)


if __name__ == "__main__":
    os.environ.update(SPARK_LOCAL_IP="127.0.0.1", PYSPARK_PYTHON=sys.executable)
    session = SparkSession.builder.master("local[1]").config(map={
        "spark.ui.enabled": "false", "spark.driver.host": "127.0.0.1", "spark.driver.bindAddress": "127.0.0.1",
        "spark.sql.shuffle.partitions": "1", "spark.sql.codegen.wholeStage": "false", "spark.log.level": "OFF",
        "spark.sql.adaptive.enabled": "false", "spark.ui.showConsoleProgress": "false",
        "spark.sql.artifact.isolation.enabled": "false",
        "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"}).getOrCreate()
    first = int(sys.argv[2])
    for number in range(first, first + int(sys.argv[3])):
        write_random(session, sys.argv[1], number)
    session.stop()

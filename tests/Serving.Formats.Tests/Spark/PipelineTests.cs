using Serving.Inference;
using static Serving.Formats.Tests.Spark.SavedStage;
using static Serving.Formats.Tests.Spark.Stages;

namespace Serving.Formats.Tests.Spark;

public sealed class PipelineTests
{
    private static readonly SavedStage Classifier = Logistic(new { probabilityCol = "probability" });

    [Fact]
    public void TheLabelsIndexerNamesTheClassesAndIsNoInput()
    {
        string[] inputCols = ["churn", "plan"], outputCols = ["label", "i"];
        List<List<string>> labelsArray = [["No", "Yes"], ["basic", "full"]];
        var indexer = new SavedStage("StringIndexerModel", new { inputCols, outputCols }).WithData(new { labelsArray });
        var model = Pipeline(indexer, Assembler("i"), Classifier);
        Assert.Equal(["Yes", "No"], model.Labels("plan\nfull\nbasic"));
        Assert.Equal("churn", model.Import().Model.Output.Target);
    }

    [Fact]
    public void AnIndexerThatKeepsUnseenLabelsAddsAClass()
    {
        var tree = Tree(Stump([0], -1, [1, 0, 0], [0, 1, 0]), "Classification");
        var model = Pipeline(Indexer("y", "label", "keep", "a", "b"), Assembler("x"), tree).Import().Model;
        Assert.Equal(["a", "b", "__unknown"], model.Output.Labels);
    }

    [Fact]
    public void IndexToStringNamesTheClasses()
    {
        string[] labels = ["stay", "leave"];
        var model = Pipeline(Assembler("x"), Classifier, new("IndexToString", new { inputCol = "prediction", labels }));
        Assert.Equal(["leave", "stay"], model.Labels("x\n1\n-1"));
    }

    [Theory]
    [InlineData("prediction", "name", ResultKind.ClassIndex)]
    [InlineData("index", "prediction", ResultKind.LabelText)]
    [InlineData("index", "name", ResultKind.LabelText)]
    public void MlflowGivesTheColumnPredictionOrElseTheLast(string predictionCol, string outputCol, ResultKind kind)
    {
        string[] labels = ["stay", "leave"];
        var naming = new SavedStage("IndexToString", new { inputCol = predictionCol, outputCol, labels });
        var model = Pipeline(Assembler("x"), Classifier with { Parameters = new { predictionCol } }, naming);
        Assert.Equal(kind, Assert.Single(model.Import().Reply.Results).Kind);
    }

    [Fact]
    public void AFormulaRunsItsOwnStagesAndNamesTheClasses()
    {
        var formula = new SavedStage("RFormulaModel", new { }).WithData(new { label = "y" });
        var indexing = formula.Holding(
            "pipelineModel",
            Pipeline(Assembler("x"), new("ColumnPruner", new { }), Indexer("y", "label", "error", "a", "b")));
        Assert.Equal(["b"], Pipeline(indexing, Classifier).Labels("x\n1"));
        var numeric = formula.Holding("pipelineModel", Pipeline(Assembler("x")));
        Assert.Equal(["d"], Pipeline(Indexer("z", "y", "error", "c", "d"), numeric, Classifier).Labels("x\n1"));
    }

    [Theory]
    [InlineData("CrossValidatorModel")]
    [InlineData("pyspark.ml.tuning.TrainValidationSplitModel")]
    public void ATuningModelIsItsBestModel(string name)
    {
        var tuned = new SavedStage(name, new { })
            .Holding("bestModel", Pipeline(Pipeline(Assembler("x")), Linear("features", 2)))
            .Holding("estimator", new("Pipeline", new { }));
        Assert.Equal([6], tuned.Values("x\n3"));
    }

    [Fact]
    public void OneModelFeedsAnother()
    {
        var middle = Linear("features", 3) with { Defaults = new { predictionCol = "amount" } };
        string[] inputCols = ["probability", "amount", "prediction"];
        var model = Pipeline(
            Assembler("x"), Classifier, middle,
            new("VectorAssembler", new { inputCols, outputCol = "v" }), Linear("v", 0, 1, 10, 100));
        Assert.Equal((1 / (1 + Math.Exp(-2))) + 160, model.Values("x\n2")[0], 1e-12);
    }

    [Fact]
    public void StagesThatDoNotReachThePredictionAreDropped()
    {
        var model = Pipeline(
        [
            .. Enumerable.Range(0, 9).Select(index => Indexer($"unused{index}", $"i{index}", "error", "a")),
            new("Tokenizer", new { inputCol = "text", outputCol = "words" }),
            Sql("SELECT *, log(price) AS label FROM __THIS__"),
            Assembler("x"), Linear("features", 2), Sql("SELECT prediction FROM __THIS__"),
        ]);
        Assert.Equal([6], model.Values("x\n3"));
        Assert.Contains("SQLTransformer", Assert.Single(model.Import().Notes));
    }

    [Theory]
    [InlineData("SELECT *, log(price) AS X, 1 AS y FROM __THIS__")]
    [InlineData("SELECT *, 1 AS y FROM __THIS__ WHERE x > 0")]
    [InlineData("SELECT -x AS x FROM __THIS__")]
    public void SqlThatMayChangeAFeatureIsRefused(string statement) =>
        Assert.Contains("SQLTransformer", Pipeline(Sql(statement), Assembler("x"), Linear("features", 2)).Refusal());

    [Fact]
    public void EveryUnsupportedStageIsNamedInOneMessage()
    {
        var message = Pipeline(
            new("acme.Cleaner", new { }),
            new("Tokenizer", new { inputCol = "text", outputCol = "words" }),
            new("HashingTF", new { inputCol = "words", outputCol = "features" }),
            new("FMRegressionModel", new { featuresCol = "features", predictionCol = "prediction" })).Refusal();
        Assert.All(["acme.Cleaner", "Tokenizer", "HashingTF", "FMRegression"], name => Assert.Contains(name, message));
    }

    [Fact]
    public void AVectorAmongTheInputsNeedsASizeHint()
    {
        SavedStage[] stages = [Assembler("v", "x"), Linear("features", 1, 10, 100)];
        Assert.Contains("VectorSizeHint", Pipeline(stages).Refusal());
        var hinted = Pipeline([new("VectorSizeHint", new { inputCol = "v", size = 2 }), .. stages]);
        Assert.Equal([321], hinted.Values("x,v_0,v_1\n3,1,2"));
    }

    [Theory]
    [InlineData("Pipeline", "Save the fitted model")]
    [InlineData("CrossValidator", "Save the fitted model")]
    [InlineData("Tokenizer", "predicts nothing")]
    [InlineData("org.apache.spark.mllib.tree.DecisionTreeModel", "spark.mllib")]
    public void WhatIsNoFittedModelIsToldApart(string name, string advice) =>
        Assert.Contains(advice, new SavedStage(name, new { }).Refusal());

    [Theory]
    [InlineData("spark-2.4.6-LogisticRegressionFlights")]
    [InlineData("spark-3.1.0-DecisionTreeFraud")]
    public void APublishedMlflowModelLoads(string name) => ModelCase.Check(SharedFiles.Find($"cases/mlflow/{name}"));

    private static SavedStage Sql(string statement) => new("SQLTransformer", new { statement });
}

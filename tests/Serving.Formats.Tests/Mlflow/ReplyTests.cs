using Serving.Formats.Tests.Onnx;
using Serving.Formats.Tests.XGBoost;
using Serving.Inference;
using Serving.Inference.Files;

namespace Serving.Formats.Tests.Mlflow;

/// <summary>What each flavour's pyfunc returns.</summary>
public sealed class ReplyTests
{
    private const string Booster = "xgboost.core.Booster";
    private const string Classifier = "xgboost.sklearn.XGBClassifier";
    private const string Regressor = "xgboost.sklearn.XGBRegressor";

    [Theory]
    [InlineData(Booster, "binary:logistic", 0, ResultKind.Probability)]
    [InlineData(null, "binary:logistic", 0, ResultKind.Probability)]
    [InlineData(Regressor, "binary:logistic", 0, ResultKind.Prediction)]
    [InlineData(Booster, "binary:hinge", 0, ResultKind.ClassIndex)]
    [InlineData(Booster, "multi:softmax", 3, ResultKind.ClassIndex)]
    [InlineData(Booster, "multi:softprob", 2, ResultKind.Probabilities)]
    [InlineData(Booster, "reg:logistic", 0, ResultKind.Prediction)]
    [InlineData(Classifier, "binary:logistic", 0, ResultKind.Prediction)]
    [InlineData(Classifier, "multi:softprob", 3, ResultKind.Prediction)]
    public void XGBoostAnswersByItsClassAndObjective(string? name, string objective, int classes, ResultKind kind)
    {
        var sample = new XGBoostSample { Objective = objective, BaseScore = "0.5", Classes = classes, Trees = 6 };
        var result = Assert.Single(ImportXGBoost(sample, name).Output.MlflowReply.Results);
        Assert.Equal(new Result(kind, kind == ResultKind.Probability ? 1 : 0), result);
    }

    [Theory]
    [InlineData(Booster, 30)]
    [InlineData(Regressor, 10)]
    public void OnlyTheScikitLearnClassesStopAtTheBestIteration(string name, double expected)
    {
        var sample = new XGBoostSample { Trees = 30, Attributes = new() { ["best_iteration"] = "9" } };
        Assert.Equal([expected], Scores.Values(ImportXGBoost(sample, name), "x\n0"));
    }

    [Fact]
    public void AClassifierComparesARawMarginWithAHalf()
    {
        var model = ImportXGBoost(new() { Objective = "binary:logitraw", BaseScore = "-0.5" }, Classifier);
        Assert.Equal(["0", "1"], Scores.Of(model, "x\n0\n1").Select(row => row.Label));
    }

    [Fact]
    public void ParamsThatWouldReachXGBoostLeaveNoReply()
    {
        const string signature = """params: '[{"name": "output_margin", "type": "boolean", "default": true}]'""";
        var reply = Import("xgboost", new XGBoostSample().Json(), signature: signature).Output.MlflowReply;
        Assert.Empty(reply.Results);
        Assert.Contains("params", reply.Shortfall);
    }

    [Theory]
    [InlineData("regression", 1, ResultKind.Prediction)]
    [InlineData("binary sigmoid:1", 1, ResultKind.Probability)]
    [InlineData("multiclass num_class:2", 2, ResultKind.Probabilities)]
    public void ALightGbmBoosterGivesProbabilitiesOnlyIfItWasLogged(string objective, int trees, ResultKind kind)
    {
        var sample = new LightGbmSample
        {
            Header = $"num_tree_per_iteration={trees}\nobjective={objective}",
            Trees = trees,
        };
        Assert.Equal(kind, Assert.Single(Import("lightgbm", sample.Bytes).Output.MlflowReply.Results).Kind);
        Assert.Same(MlflowReply.Default, ModelImporter.Import(sample.Bytes).Model.Output.MlflowReply);
    }

    [Theory]
    [InlineData(null, ReplyLayout.AsRequested)]
    [InlineData("""[{"name":"a","type":"float"},{"name":"b","type":"float"}]""", ReplyLayout.Records)]
    [InlineData("""[{"type":"tensor","tensor-spec":{"dtype":"float32","shape":[-1,2]}}]""", ReplyLayout.Tensors)]
    public void OnnxGivesItsOutputsByNameAndSaysWhichAreLeftOut(string? inputs, ReplyLayout layout)
    {
        var graph = new SampleGraph();
        var labels = ("classlabels_strings", Lists.Texts("1", "2", "3"));
        var outputs = SampleForest.Voting([0, 1, 2], negative: false).Classifier(graph, graph.Input("x", 2), labels);
        var scores = graph.Add("ml.ZipMap", [outputs[1]], labels);
        var file = graph.Write(outputs[0], scores, graph.Rename(graph.Integers(7), "seven"));

        var reply = Import("onnx", file, signature: $"inputs: '{inputs}'").Output.MlflowReply;

        Assert.Equal(layout, reply.Layout);
        Assert.Equal(
            [(outputs[0], ResultKind.LabelText), (scores, ResultKind.ProbabilitiesByLabel)],
            reply.Results.Select(result => (result.Name, result.Kind)));
        Assert.Contains("'seven'", reply.Shortfall);
    }

    private static Model ImportXGBoost(XGBoostSample sample, string? name) =>
        Import("xgboost", sample.Json(), name is null ? "" : $"model_class: {name}");

    private static Model Import(string flavour, byte[] content, string setting = "", string signature = "")
    {
        using var folder = new TemporaryFolder();
        folder.Write("MLmodel", $"flavors:\n  {flavour}:\n    data: model\n    {setting}\nsignature:\n  {signature}\n");
        File.WriteAllBytes(folder.PathOf("model"), content);
        return ModelFile.Read(ModelFile.Write(ModelImporter.Import(ModelImporter.Zip(folder.Root)).Model));
    }
}

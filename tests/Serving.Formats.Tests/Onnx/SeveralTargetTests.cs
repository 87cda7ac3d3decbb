using Serving.Formats.Onnx.Values;
using Serving.Inference;

namespace Serving.Formats.Tests.Onnx;

public sealed class SeveralTargetTests
{
    private readonly SampleGraph graph = new();

    [Fact]
    public async Task RandomModelsScoreAsInOnnxRuntime()
    {
        var count = Fuzzer.RunsLong ? 1000 : 40;
        using var folder = new TemporaryFolder();
        await LivePython.RunAsync("tests/Libraries/onnx_cases.py", folder.Root, "0", $"{count}");
        Assert.Equal(count, ModelCase.CheckAll(folder.Root));
    }

    [Fact]
    public void EachCellOfARegressorsTensorIsAnOutput()
    {
        var imported = ModelImporter.Import(graph.Write(Times(graph.Input("x"), 2, -3)));

        Assert.Equal(["0", "1"], imported.Model.Outputs.Names);
        Assert.Equal([8, -12], Scores.Row(imported.Model, "x\n4"));
        Assert.Equal(ResultKind.Prediction, Assert.Single(imported.Reply.Results).Kind);
    }

    [Fact]
    public void TensorsOfOneTargetEachNameTheOutputs()
    {
        var input = graph.Input("x");
        var file = graph.Write(graph.Rename(Times(input, 2), "price"), graph.Rename(Times(input, 5), "days"));

        var imported = ModelImporter.Import(file);

        Assert.Equal(["price", "days"], imported.Model.Outputs.Names);
        Assert.Equal([8, 20], Scores.Row(imported.Model, "x\n4"));
        Assert.Contains("'price'", imported.Reply.Shortfall);
    }

    [Fact]
    public void SeveralLabelsHaveTheProbabilityOfEachSecondClass()
    {
        var margins = Times(graph.Input("x"), 1, -1, 0);
        var signs = graph.Cast(graph.Add("Sign", [margins]), ElementType.Int64);
        var labels = graph.Add("Clip", [signs, graph.Integers(0)]);

        var model = ModelImporter.Import(graph.Write(labels, graph.Add("Sigmoid", [margins]))).Model;

        Assert.All(model.Outputs, output => Assert.Equal<string>(["0", "1"], output.Labels));
        Assert.Equal([1, 0, 1, 0, 1, 0, 0, 0.5, 0.5], Scores.Row(model, "x\n1000"));
    }

    [Fact]
    public void ASequenceHoldsTheProbabilitiesOfEachTargetInTurn() =>
        Assert.Equal([1, 0, 1, 0, 1, 0, 0], Scores.Row(ModelImporter.Import(TwoClassifiers()).Model, "x\n1000"));

    internal byte[] TwoClassifiers()
    {
        var input = graph.Input("x");
        string[] shares = [graph.Add("Softmax", [Times(input, 0, 1)]), graph.Add("Softmax", [Times(input, 1, 0, 0)])];
        var labels = graph.Add(
            "Concat", [.. shares.Select(each => graph.Add("ArgMax", [each], ("axis", 1)))], ("axis", 1));
        return graph.Write(labels, graph.Add("SequenceConstruct", shares));
    }

    [Fact]
    public void AnAnomalyDetectorsScoreIsNoProbability()
    {
        var score = graph.Rename(Times(graph.Input("x"), 2), "scores");
        var isOutlier = graph.Cast(graph.Add("Less", [score, graph.Floats(0)]), ElementType.Int64);
        var label = graph.Add("Add", [graph.Add("Mul", [isOutlier, graph.Integers(-2)]), graph.Integers(1)]);

        var model = ModelImporter.Import(graph.Write(label, score)).Model;

        Assert.Equal(["prediction", "score"], model.Outputs.Columns.Select(column => column.Name));
        Assert.Equal([model.Output.IndexOfLabel("-1"), -6], Scores.Row(model, "x\n-3"));
    }

    private string Times(string input, params double[] weights) => graph.Add(
        "MatMul", [input, graph.Constant(SampleGraph.Tensor(ElementType.Float, [1, weights.Length], weights))]);
}

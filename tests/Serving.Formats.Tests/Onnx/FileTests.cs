using Serving.Formats.Onnx.Values;
using Serving.Inference;
using static Serving.Formats.Tests.Onnx.Lists;

namespace Serving.Formats.Tests.Onnx;

public sealed class FileTests
{
    private readonly SampleGraph graph = new();

    public static TheoryData<string> Published => ModelCase.Published("onnx");

    [Theory]
    [MemberData(nameof(Published))]
    public void APublishedModelGivesTheRuntimesScores(string name) =>
        Oracle.Check(File.ReadAllBytes(Path.Combine(SharedFiles.Find($"cases/{name}"), "model.onnx")));

    [Fact]
    public void AnMlflowFolderScoresAsItsOnnxFile()
    {
        var folder = SharedFiles.Find("cases/mlflow/onnx-DecisionTreeWine/model");
        var file = File.ReadAllBytes(Path.Combine(folder, "model.onnx"));
        var model = Oracle.Check(file);
        var rows = Rows.Generate(file, model.Schema, 100);

        Assert.Equal(
            Oracle.Score(model, rows).Select(row => row.Value),
            Oracle.Score(ModelCase.Import(folder).Model, rows).Select(row => row.Value));
    }

    [Fact]
    public void AllThatIsNotSupportedIsNamedInOneMessage()
    {
        var number = graph.Cast(graph.Input("text", 1, ElementType.String), ElementType.Float);
        var outside = SampleGraph.Vector(ElementType.Float, 1);
        outside.DataLocation = 1;
        var score = graph.Add("ml.SVMRegressor", [graph.Add("Einsum", [number, graph.Constant(outside)])]);

        var message = Refusal(graph.Write(score));

        Assert.All(
            ["'SVMRegressor'", "'Einsum'", "text read as a number in Cast", "another file"],
            part => Assert.Contains(part, message));
    }

    [Fact]
    public void AnOperatorThatReachesNoOutputIsLeftOut()
    {
        var input = graph.Input("x");
        graph.Add("Cosh", [input]);

        Oracle.Check(graph.Write(graph.Add("Abs", [input])));
    }

    [Fact]
    public void ATransformerAloneIsRefused() =>
        Assert.Contains("a transformer alone", Refusal(graph.Write(graph.Add("Abs", [graph.Input("x", 2)]))));

    [Fact]
    public void ACycleOfOperatorsIsRefused() =>
        Assert.Contains("cycle", Refusal(graph.Write(graph.Rename(graph.Add("Add", [graph.Input("x"), "y"]), "y"))));

    [Fact]
    public void AHugeTensorIsRefusedBeforeItIsMade()
    {
        var huge = graph.Add("ConstantOfShape", [graph.Integers(40_000, 40_000)]);

        Assert.Contains("too large", Refusal(graph.Write(graph.Add("Add", [graph.Input("x"), huge]))));
    }

    [Fact]
    public void AFileCutShortIsRefused()
    {
        var file = Pipeline();

        // The last entry names the ONNX-ML operator set, and a file that ends before it holds the whole model.
        Assert.All(
            Enumerable.Range(3, file.Length - 20), length => Assert.Contains("cut short", Refusal(file[..length])));
    }

    private static string Refusal(byte[] file) =>
        Assert.Throws<InvalidModelException>(() => ModelImporter.Import(file)).Message;

    internal byte[] Pipeline()
    {
        var colour = graph.Input("colour", 1, ElementType.String);
        var encoded = graph.Add("ml.OneHotEncoder", [colour], ("cats_strings", Texts("red", "blue")));
        var scaled = graph.Add("ml.Scaler", [graph.Input("x", 2)], ("offset", Reals(1, 2)), ("scale", Reals(3, 4)));
        var flat = graph.Add("Reshape", [encoded, graph.Integers(-1, 2)]);
        var features = graph.Add("MatMul", [graph.Add("Concat", [scaled, flat], ("axis", 1)), graph.Matrix(4, 2)]);
        var labels = ("classlabels_int64s", Ints(1, 2, 3));
        var outputs = SampleForest.Voting([0, 1, 2], negative: false).Classifier(graph, features, labels);
        var winner = graph.Add("ArgMax", [graph.Add("Softmax", [outputs[1]])], ("axis", 1));
        return graph.Write(
            graph.Add("Gather", [graph.Integers(1, 2, 3), winner]), graph.Add("ml.ZipMap", [outputs[1]], labels));
    }
}

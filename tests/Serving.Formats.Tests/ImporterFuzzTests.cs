using System.Text;
using Serving.Formats.Tests.CatBoost;
using Serving.Formats.Tests.LightGbm;
using Serving.Formats.Tests.Onnx;
using Serving.Formats.Tests.Pmml;
using Serving.Formats.Tests.ScikitLearn;
using Serving.Formats.Tests.Spark;
using Serving.Formats.Tests.XGBoost;
using Serving.Inference;
using Serving.Inference.Tests;

namespace Serving.Formats.Tests;

/// <summary>Whatever is done to a file, it is refused or gives a model on which all the engines agree.</summary>
public sealed class ImporterFuzzTests
{
    private const int MostPublishedBytes = 40_000;

    private const string Manifest = """
        flavors:
          lightgbm: &flavour
            data: model.lgb
          other: *flavour
        signature:
          inputs: '[{"name": "x", "type": "float"}]'
          outputs: '[{"type": "tensor", "tensor-spec": {"dtype": "float64", "shape": [-1]}}]'
        """;

    private static readonly LightGbmSample LightGbm = new() { Trees = 2 };

    private static readonly XGBoostSample XGBoost =
        new() { Trees = 2, Categories = [1], Attributes = new() { ["best_iteration"] = "0" } };

    private static readonly XGBoostSample Multiclass = new() { Objective = "multi:softprob", Classes = 3, Trees = 3 };

    private static readonly XGBoostSample Quantiles =
        new() { Objective = "reg:quantileerror", Release = [3, 4, 0], Targets = 3, Trees = 3, BaseScore = "[1,2,3]" };

    private static readonly Mutation InFolder = Mutations.InZip(name => Path.GetExtension(name) switch
    {
        ".parquet" or ".ubj" or ".npy" => Mutations.Bytes,
        ".onnx" => ProtobufMutation.Apply,
        _ => JsonMutation.Apply,
    });

    [Fact]
    public void LightGbmText() => Fuzz(
        300,
        Mutations.Text,
        LightGbm.Bytes,
        LinearTreeTests.Example,
        (LightGbm with { DecisionType = 1, Infos = "0:1", Pandas = """[["a", "b"]]""" }).Bytes,
        (LightGbm with { Header = "num_class=2\nnum_tree_per_iteration=2\nobjective=multiclass num_class=2" }).Bytes);

    [Fact]
    public void XGBoostJson() => Fuzz(200, JsonMutation.Apply, XGBoost.Json(), Multiclass.Json(), Quantiles.Json());

    [Fact]
    public void XGBoostBinary() => Fuzz(
        300, Mutations.Bytes, XGBoost.UniversalBinary(), XGBoost.Binary(), Multiclass.Binary(majorVersion: 0));

    [Fact]
    public void CatBoost() =>
        Fuzz(400, CatBoostSamples.Overwrite, [.. CatBoostSamples.Names.Select(CatBoostSamples.Read)]);

    [Fact]
    public void Pickles() =>
        Fuzz(400, Mutations.OneByte, [.. ScikitLearnSamples.Cases.Select(ScikitLearnSamples.Case)]);

    [Fact]
    public void Joblib() => Fuzz(
        200,
        Mutations.OneByte,
        ScikitLearnSamples.Read("saved/joblib-plain"),
        ScikitLearnSamples.Read("saved/joblib-lz4"),
        ScikitLearnSamples.Read("saved/joblib-zlib"));

    [Fact]
    public void Skops() => Fuzz(100, InFolder, ScikitLearnSamples.Read("saved/skops"));

    [Fact]
    public void Onnx() => Fuzz(300, ProtobufMutation.Apply, new FileTests().Pipeline());

    [Fact]
    public void Pmml() => Fuzz(200, XmlMutation.Apply, [.. DamagedPmmlTests.Samples().Select(Encoding.UTF8.GetBytes)]);

    [Fact]
    public void Spark() => Fuzz(150, InFolder, Mutations.Zip(DamageTests.ContentFiles()));

    [Fact]
    public void SparkStack() => Fuzz(150, InFolder, Mutations.Zip(OtherModelTests.Sample().Files()));

    [Fact]
    public void OnnxTargets() => Fuzz(200, ProtobufMutation.Apply, new Onnx.SeveralTargetTests().TwoClassifiers());

    [Fact]
    public void PmmlTargets() =>
        Fuzz(150, XmlMutation.Apply, [.. Tests.Pmml.SeveralTargetTests.Samples().Select(Encoding.UTF8.GetBytes)]);

    [Fact]
    public void Mlflow() => Fuzz(150, InFolder, MlflowFolder());

    [Fact]
    public void Archives() => Fuzz(300, Mutations.Bytes, MlflowFolder());

    [Theory]
    [InlineData("lightgbm")]
    [InlineData("mlflow")]
    [InlineData("onnx")]
    [InlineData("pmml")]
    [InlineData("spark")]
    [InlineData("xgboost")]
    public void PublishedModels(string format)
    {
        Assert.SkipUnless(Fuzzer.RunsLong, "Set SERVING_LONG_TESTS=1 to run this.");
        var models = Directory.GetDirectories(SharedFiles.Find($"cases/{format}")).Order()
            .Select(folder => Directory.GetFileSystemEntries(folder, "model*").Single())
            .Select(path => Directory.Exists(path) ? ModelImporter.Zip(path) : File.ReadAllBytes(path))
            .Where(content => content.Length <= MostPublishedBytes)
            .Where(content => Record.Exception(() => ModelImporter.Import(content)) is null);
        var mutation = format switch
        {
            "mlflow" or "spark" => InFolder,
            "onnx" => ProtobufMutation.Apply,
            "pmml" => XmlMutation.Apply,
            _ => JsonMutation.Apply,
        };
        Fuzz(30, mutation, [.. models]);
    }

    private static byte[] MlflowFolder() => Mutations.Zip(
        [new("MLmodel", Encoding.UTF8.GetBytes(Manifest)), new("model.lgb", LightGbm.Bytes)]);

    private static void Fuzz(int cases, Mutation mutation, params byte[][] samples) =>
        new Fuzzer(cases, mutation).Run<InvalidModelException>(
            samples, content => EveryEngine.RequirePlainEvaluatorsBits(ModelImporter.Import(content).Model));
}

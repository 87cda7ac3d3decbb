using Serving.Inference;

namespace Serving.Formats.Tests.Mlflow;

public sealed class MlflowTests
{
    private const string LightGbmFlavour = "lightgbm:\n    data: model.lgb";

    private static readonly LightGbmSample Unnamed =
        new() { Names = "Column_0 Column_1", Infos = "[0:1] [0:1]", Threshold = "0.1" };

    [Theory]
    [InlineData("double", "0.1", 1)]
    [InlineData("float", "0.1", 2)]
    [InlineData("boolean", "true", 2)]
    public void TheSignatureGivesNamesAndTypes(string type, string value, double expected)
    {
        var model = Import(Unnamed, $$"""
            [{"name": "dose", "type": "{{type}}"}, {"name":
                "age", "type": "long"}]
            """);
        Assert.Equal([expected], Scores.Values(model, $"age,dose\n0,{value}"));
        Assert.False(model.Schema.IsPositional);
    }

    [Fact]
    public void AModelsOwnNamesWinOverTheSignaturesOrder()
    {
        var model = Import(
            Unnamed with { Names = "dose age" },
            """[{"name":"age","type":"long"}, {"name":"id","type":"string"}, {"name":"dose","type":"double"}]""");
        Assert.Equal([2], Scores.Values(model, "age,dose\n0,1"));
    }

    [Fact]
    public void ATensorSignatureBindsByPosition()
    {
        var model = Import(Unnamed, """[{"type": "tensor", "tensor-spec": {"dtype": "float32", "shape": [-1, 2]}}]""");
        Assert.Equal([2], Scores.Values(model, "a,b\n0.1,0"));
    }

    [Fact]
    public void ASignatureThatDoesNotFitIsRefused() => Assert.Contains(
        "signature has 1 column",
        Assert.Throws<InvalidModelException>(() => Import(Unnamed, """[{"name": "a", "type": "long"}]""")).Message);

    [Theory]
    [InlineData("sklearn:\n    pickled_model: model.pkl", "The Python model is damaged")]
    [InlineData("keras:\n    data: data", "the flavours 'keras'")]
    [InlineData("lightgbm:\n    data: ../model.lgb", "lacks its file")]
    [InlineData("lightgbm: [", "damaged")]
    [InlineData("? &a [*a]\n  : 1", "nests aliases")]
    public void WhatCannotBeReadIsRefusedWithAdvice(string flavour, string advice) =>
        Assert.Contains(advice, Assert.Throws<InvalidModelException>(() => Import(Unnamed, null, flavour)).Message);

    [Theory]
    [InlineData("dose age", 1)]
    [InlineData("age dose", 0)]
    public void ASignatureInAnotherOrderThanTrainingIsWarnedOf(string names, int warnings)
    {
        const string inputs = """[{"name":"age","type":"long"}, {"name":"dose","type":"double"}]""";
        var imported = ImportFolder(Unnamed with { Names = names }, inputs);
        Assert.Equal(warnings, imported.Warnings.Count(warning => warning.Contains("another order")));
    }

    [Fact]
    public void TheSignaturesTextColumnOwnsTheListOfCategories()
    {
        var sample = Unnamed with { Names = "size store", Infos = "[0:1] 0:1", Pandas = """[["S", "L"]]""" };
        var imported = ImportFolder(sample, """[{"name":"size","type":"string"}, {"name":"store","type":"long"}]""");
        Assert.Equal([1, 2], Scores.Values(imported.Model, "size,store\nS,0\nL,0"));
        Assert.Empty(imported.Warnings);
    }

    private static Model Import(LightGbmSample sample, string? inputs, string flavour = LightGbmFlavour) =>
        ImportFolder(sample, inputs, flavour).Model;

    private static ImportedModel ImportFolder(LightGbmSample sample, string? inputs, string flavour = LightGbmFlavour)
    {
        using var folder = new TemporaryFolder();
        var signature = inputs is null ? "" : $"signature:\n  inputs: '{inputs}'\n  outputs: null\n";
        folder.Write("MLmodel", $"flavors:\n  {flavour}\n{signature}");
        folder.Write("model.lgb", sample.Text);
        File.WriteAllBytes(folder.PathOf("model.pkl"), [0x80, 4, 0x95]);
        return ModelImporter.Import(ModelImporter.Zip(folder.Root));
    }
}

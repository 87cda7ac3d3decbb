using System.Text;
using Serving.Formats.Sources;
using static Serving.Formats.Tests.Spark.SavedStage;
using static Serving.Formats.Tests.Spark.Stages;

namespace Serving.Formats.Tests.Spark;

/// <summary>What Spark knows of its columns and does not save: their types, and how it compares their names.</summary>
public sealed class ColumnTypeTests
{
    private const double Mean = 0.512345678901;

    [Theory]
    [InlineData("age", "Age")]
    [InlineData("filled", "`filled`")]
    [InlineData("a.b", "`A.b`")]
    public void AStageReadsAColumnInAnyCaseAndWithBackticks(string written, string read)
    {
        var imputer = new SavedStage("ImputerModel", new { inputCol = "Age", outputCol = written })
            .WithData(new { Age = 30.0 });
        Assert.Equal([30, 7], Pipeline(imputer, Assembler(read), Linear("features", 1)).Values("Age,y\n,0\n7,0"));
    }

    [Fact]
    public void TwoInputsThatDifferOnlyInCaseShowThatCaseMattered() =>
        Assert.Equal([21], Pipeline(Assembler("a", "A"), Linear("features", 1, 10)).Values("a,A\n1,2"));

    [Theory]
    [InlineData("0.27,0.51234567", "0.27")]
    [InlineData("3,0", "3")]
    public void AnIndexerAfterAnImputerShowsTheColumnsType(string labels, string known) =>
        Assert.Equal([0, 1], Indexed(labels.Split(',')).Values($"x,y\n{known},0\n,0"));

    [Theory]
    [InlineData("float", (float)Mean)]
    [InlineData("integer", 0)]
    [InlineData("double", Mean)]
    public void AnImputersValueHasTheSignaturesType(string type, double expected)
    {
        var imported = Logged(Pipeline(Imputer(), Assembler("n"), Linear("features", 1)), type);
        Assert.Equal([expected], Scores.Values(imported.Model, "x,y\n,0"));
        Assert.Empty(imported.Notes);
    }

    [Fact]
    public void AFloatOfTheSignatureFindsItsLabelAfterAnImputer() =>
        Assert.Equal([1], Scores.Values(Logged(Indexed("0.5", "0.27"), "float").Model, "x\n0.27"));

    [Fact]
    public void TheFlagsGiveTheTypesWithoutASignature()
    {
        var imputed = Pipeline(Imputer(), Assembler("n"), Linear("features", 1));
        Assert.Equal([0], Scores.Values(Import(imputed.Files(), new() { Integers = ["x"] }).Model, "x,y\n,0"));

        double[] splits = [0, 0.27f, 1];
        var buckets = new SavedStage("Bucketizer", new { inputCol = "x", outputCol = "n", splits });
        var files = Pipeline(buckets, Assembler("n"), Linear("features", 1)).Files();
        Assert.Contains("--floats", Assert.Single(Import(files, new()).Warnings));
        Assert.Equal([1], Scores.Values(Import(files, new() { Floats = ["X"] }).Model, "x\n0.27"));
    }

    private static SavedStage Imputer() =>
        new SavedStage("ImputerModel", new { inputCol = "x", outputCol = "n" }).WithData(new { x = Mean });

    private static SavedStage Indexed(params string[] labels) =>
        Pipeline(Imputer(), Indexer("n", "i", "keep", labels), Assembler("i"), Linear("features", 1));

    private static ImportedModel Import(Dictionary<string, byte[]> files, ImportOptions options) =>
        ModelImporter.Import(
            new ModelFolder(files.Select(file => KeyValuePair.Create(file.Key, () => file.Value))), options);

    private static ImportedModel Logged(SavedStage pipeline, string type)
    {
        var files = pipeline.Files().ToDictionary(file => $"sparkml/{file.Key}", file => file.Value);
        files["MLmodel"] = Encoding.UTF8.GetBytes($$"""
            flavors:
              spark:
                model_data: sparkml
            signature:
              inputs: '[{"name":"x","type":"{{type}}"}]'
            """);
        return Import(files, new());
    }
}

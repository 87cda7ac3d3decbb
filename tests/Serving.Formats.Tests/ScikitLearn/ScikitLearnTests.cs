using System.Text;
using Serving.Inference;
using Serving.Inference.Files;
using Serving.Inference.Scoring;
using static Serving.Formats.Tests.ScikitLearn.ScikitLearnSamples;

namespace Serving.Formats.Tests.ScikitLearn;

public sealed class ScikitLearnTests
{
    [Fact]
    public void TheSamplesGiveTheLibrarysScores() => Assert.Equal(8, ModelCase.CheckAll($"{Root}/cases"));

    [Theory]
    [InlineData("protocol-2")]
    [InlineData("protocol-5")]
    [InlineData("joblib-plain")]
    [InlineData("joblib-zlib")]
    [InlineData("joblib-gzip")]
    [InlineData("joblib-lz4")]
    [InlineData("skops")]
    public void EveryWayOfSavingGivesTheSameModel(string way) => Assert.Equal(
        ModelFile.Write(ModelImporter.Import(Case("forest")).Model),
        ModelFile.Write(ModelImporter.Import(Read($"saved/{way}")).Model));

    [Fact]
    public void ColumnsThatThePipelineDropsNeedNotBeSent()
    {
        var fields = ModelImporter.Import(Case("forest")).Model.Schema.Fields;
        Assert.Equal(["height", "town", "income"], fields.Select(field => field.Name));
    }

    [Fact]
    public void AColumnThatNoTreeUsesIsStillAnInput() =>
        Assert.Equal(2, ModelImporter.Import(Read("saved/unused-input")).Model.Schema.Fields.Length);

    [Theory]
    [InlineData("forest")]
    [InlineData("boosting")]
    public void TreesAreExplainedExactly(string name) =>
        Assert.False(new Scorer(ModelImporter.Import(Case(name)).Model).Explainer.Method.IsEstimate);

    [Theory]
    [InlineData("lambda", "a lambda", "at Pipeline > 'functiontransformer' (FunctionTransformer)")]
    [InlineData("subclass", "your own", "at Pipeline > 'subclass' (Subclass)")]
    [InlineData("method", "a replaced method, 'predict'", "at Pipeline > 'ridge' (Ridge)")]
    [InlineData("unfitted", "has not been fitted", "Call fit")]
    [InlineData("neighbours", "'KNeighborsRegressor'", "lists the classes")]
    [InlineData("transformer", "StandardScaler as the model", "with its model last")]
    [InlineData("dictionary", "a dict in place of a model", "Save the fitted estimator alone")]
    [InlineData("xz", "bz2, xz or lzma", "compress=3")]
    public void WhatCannotBeConvertedIsRefusedByName(string name, string cause, string placeOrAdvice)
    {
        var refusal = RefusalOf(Read($"refused/{name}"));
        Assert.Contains(cause, refusal);
        Assert.Contains(placeOrAdvice, refusal);
    }

    [Fact]
    public void ANewerReleaseIsWarnedOfAndAnOlderOneRefused()
    {
        Assert.Empty(ModelImporter.Import(Case("forest")).Warnings);
        Assert.Contains("--verify", Assert.Single(ModelImporter.Import(Forest(("1.9.1", "2.0.0"))).Warnings));
        Assert.Contains("scikit-learn 1.1", RefusalOf(Forest(("1.9.1", "1.1.3"))));
    }

    [Fact]
    public void ANewerReleasesUnknownSettingIsRefused() =>
        Assert.Contains("the setting 'brilliant'", RefusalOf(Forest(("1.9.1", "2.0.0"), ("bootstrap", "brilliant"))));

    [Fact]
    public void ACallIsOnlyRecorded()
    {
        using var folder = new TemporaryFolder();
        var path = Encoding.UTF8.GetBytes(folder.PathOf("made"));
        byte[] call = [0x80, 4, .. "cos\nmkdir\nX"u8, .. BitConverter.GetBytes(path.Length), .. path, 0x85, .. "R."u8];

        Assert.Contains("Serving runs no Python", RefusalOf(call));
        Assert.Empty(Directory.GetFileSystemEntries(folder.Root));
    }

    private static string RefusalOf(byte[] content) =>
        Assert.Throws<InvalidModelException>(() => ModelImporter.Import(content)).Message;

    // Each new text has the old one's length, which the pickle states.
    private static byte[] Forest(params (string Old, string New)[] changes) => Encoding.Latin1.GetBytes(
        changes.Aggregate(
            Encoding.Latin1.GetString(Case("forest")),
            (text, change) => text.Replace(change.Old, change.New, StringComparison.Ordinal)));
}

using Serving.Inference;
using static Serving.Formats.Tests.Spark.SavedStage;
using static Serving.Formats.Tests.Spark.Stages;

namespace Serving.Formats.Tests.Spark;

public sealed class DamageTests
{
    private static readonly SavedStage Sample = Pipeline(
        Indexer("c", "i", "keep", "a", "b"),
        Assembler("i"),
        Ensemble("GBTClassificationModel", (1, Stump([0], 3, [1], [-1]))));

    [Fact]
    public void AZipOfTheFolderIsTheSameModel()
    {
        using var folder = new TemporaryFolder();
        foreach (var (path, content) in Sample.Files())
        {
            var file = new FileInfo(folder.PathOf($"model/{path}"));
            file.Directory!.Create();
            File.WriteAllBytes(file.FullName, content);
        }

        var imported = ModelImporter.Import(ModelImporter.Zip(folder.Root));
        Assert.Equal("Spark ML 3.5", imported.Format);
        Assert.Equal(["1", "0"], Scores.Of(imported.Model, "c\na\nb").Select(row => row.Label));
    }

    [Fact]
    public void AModelWithAnyFileAbsentOrCutShortIsRefused() => Assert.All(ContentFiles(), file =>
    {
        var files = Sample.Files();
        files[file.Key] = file.Value[..(file.Value.Length / 2)];
        Assert.Throws<InvalidModelException>(() => Import(files));
        files.Remove(file.Key);
        Assert.Throws<InvalidModelException>(() => Import(files));
    });

    [Theory]
    [InlineData(new byte[] { 0x15, 0xff })]
    [InlineData(new byte[] { 0x68, 0xff, 0xff, 0xff, 0xff, 0x07, 0 })]
    [InlineData(new byte[] { 0x25, 0xfc, 0x7f, 0x49, 0x0c, 0 })]
    public void AFooterThatRunsPastItsEndIsRefused(byte[] footer)
    {
        var model = Linear("features", 1);
        model.Contents["data/part-0.parquet"] = [.. "PAR1"u8, .. footer, (byte)footer.Length, 0, 0, 0, .. "PAR1"u8];
        Assert.Contains("cannot be read as Parquet", model.Refusal());
    }

    [Fact]
    public void TheLocalFormatIsRefusedByName()
    {
        var files = new Dictionary<string, byte[]> { ["metadata"] = Sample.Files()["metadata/part-00000"] };
        Assert.Contains("local format", Assert.Throws<InvalidModelException>(() => Import(files)).Message);
    }

    internal static IEnumerable<KeyValuePair<string, byte[]>> ContentFiles() =>
        Sample.Files().Where(file => file.Value.Length > 0);
}

using Serving.Inference;
using Serving.Tables.Conversion;

namespace Serving.Tables.Tests;

public sealed class TableHeaderTests : IDisposable
{
    private static readonly TableOptions Misspelt = new() { Target = "churm" };

    private readonly TemporaryFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void ACsvIsCheckedWithoutItsRows()
    {
        var path = folder.Write("data.csv", $"age,churn\n{string.Concat(Enumerable.Repeat("1,no\n", 200))}1,2,3\n");

        TableHeader.Check(path, new() { Target = "CHURN", Exclude = ["a*"], Filter = "age > 1" });

        AssertMisspelt(path);
    }

    [Fact]
    public void AParquetFileItsFolderAndItsZipAreChecked()
    {
        Directory.CreateDirectory(folder.PathOf("table"));

        AssertMisspelt(Convert("table/part.parquet"));
        AssertMisspelt(folder.PathOf("table"));
        File.WriteAllBytes(folder.PathOf("table.zip"), Samples.ArrayOf(DataFile.ReadAll(folder.PathOf("table"))));
        AssertMisspelt(folder.PathOf("table.zip"));
    }

    [Theory]
    [InlineData("data.jsonl")]
    [InlineData("data.xlsx")]
    public void JsonLinesAndWorkbooksAreChecked(string name) => AssertMisspelt(Convert(name));

    [Fact]
    public void AKeyThatOnlyTheLastRowHasIsFound()
    {
        var path = folder.Write("data.jsonl", Samples.Lines(2000, _ => """{"age":1}""") + """{"churn":"no"}""");

        TableHeader.Check(path, new() { Target = "churn" });

        AssertMisspelt(path);
    }

    [Fact]
    public void AZipTooLargeToLookIntoPasses()
    {
        var zip = Mutations.Zip([new("part.parquet", File.ReadAllBytes(Convert("part.parquet")))]);
        BitConverter.GetBytes(1_000_000_000).CopyTo(zip, zip.AsSpan().IndexOf("PK\u0001\u0002"u8) + 24);

        Assert.Null(Record.Exception(() => TableHeader.Check(new MemoryStream(zip), Misspelt)));
    }

    private static void AssertMisspelt(string path) => Assert.Contains(
        "Did you mean 'churn'?", Assert.Throws<InvalidInputException>(() => TableHeader.Check(path, Misspelt)).Message);

    private string Convert(string name)
    {
        using var file = File.Create(folder.PathOf(name));
        new Converter(name).Convert(folder.Write("source.csv", "age,churn\n1,no\n"), new(), file, default);
        return file.Name;
    }
}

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
    public void AParquetFileAndItsFolderAreChecked()
    {
        Directory.CreateDirectory(folder.PathOf("table"));

        AssertMisspelt(Convert("table/part.parquet"));
        AssertMisspelt(folder.PathOf("table"));
    }

    [Theory]
    [InlineData("data.jsonl")]
    [InlineData("data.xlsx")]
    public void WhatWouldHaveToBeReadWholePasses(string name) =>
        Assert.Null(Record.Exception(() => TableHeader.Check(Convert(name), Misspelt)));

    private static void AssertMisspelt(string path) => Assert.Contains(
        "Did you mean 'churn'?", Assert.Throws<InvalidInputException>(() => TableHeader.Check(path, Misspelt)).Message);

    private string Convert(string name)
    {
        using var file = File.Create(folder.PathOf(name));
        new Converter(name).Convert(folder.Write("source.csv", "age,churn\n1,no\n"), new(), file, default);
        return file.Name;
    }
}

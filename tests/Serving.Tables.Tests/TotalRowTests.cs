using static Serving.Tables.Tests.Samples;

namespace Serving.Tables.Tests;

public sealed class TotalRowTests : IDisposable
{
    private const string Rows = "city,size\nOslo,10\nOslo,20.5\nKöln,\nKöln,30\n";

    private readonly DataFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(FormatTests.Outputs), MemberType = typeof(FormatTests))]
    public void ScoringGivesTheWarningOfTraining(string name)
    {
        var path = folder.Save(Rows + ",60.5\n", name);

        Assert.Contains("sum of the others in 'size'.", WarningsOf(path));
        Assert.Equal(Assert.Single(TableFile.Read(path).Warnings), WarningsOf(path));
        Assert.Empty(WarningsOf(folder.Save(Rows + ",60\n", name)));
    }

    [Fact]
    public void ANoteBelowTheTotalsDoesNotHideThem()
    {
        const string csv = Rows + ",60.5\n,\nSource: our sales,\n";

        Assert.Contains("sum of the others", Assert.Single(ReadTable(csv).Warnings));
        Assert.Contains("sum of the others", ReadCsv(ModelOf(Size), csv).Warnings);
    }

    [Theory]
    [InlineData(3, false)]
    [InlineData(10, true)]
    public void OneSumAmongOtherNumbersCountsOnlyBelowManyRows(int rows, bool isTotal)
    {
        var csv = $"a,b,c\n{Lines(rows, _ => "1,5,7")}{rows},5,7\n";

        Assert.Equal(isTotal, ReadTable(csv).Warnings.Any());
        Assert.Equal(isTotal, ReadCsv(ModelOf([new("a"), new("b"), new("c")]), csv).Warnings != "");
    }

    // Two rows at a time, so that the sums go on from one batch to the next.
    private static string WarningsOf(string path) => Fill(ModelOf(City, Size), batch =>
    {
        using var reader = BatchReader.Open(path, batch.Schema, new());
        Assert.Equal(3, reader.ReadAhead(batch, maxRows: 2).Count());
    }).Warnings;
}

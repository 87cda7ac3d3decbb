using System.Text;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Tables.Csv;
using static Serving.Tables.Tests.Samples;

namespace Serving.Tables.Tests;

public sealed class CsvBatchReaderTests
{
    [Theory]
    [InlineData("city,extra,size\nOslo,x,1\n", "1|Oslo")]
    [InlineData("CITY , Size\noslo,1\n", "1|Oslo")]
    [InlineData("Flats\nby city\nin 2024\nSize;city\n1;Oslo\n", "1|Oslo")]
    [InlineData("Flats, by city\nsize,city\n1,Oslo\n", "1|Oslo")]
    [InlineData("SIZE,size,city\n1,2,Oslo\n", "2|Oslo")]
    [InlineData("size,city\n1, padded \n2,3.0\n", "1| padded /2|3")]
    [InlineData("size,city\n1,Oslo\n,\n\n2,Oslo\n", "1|Oslo/|/2|Oslo")]
    public void ColumnsBindByName(string csv, string rows) =>
        Assert.Equal(rows, ReadCsv(ModelOf(Size, City), csv).Rows);

    [Theory]
    [InlineData("sise,city\n1,Oslo\n")]
    [InlineData("SIZE,Size,city\n1,2,Oslo\n")]
    public void AnAbsentOrAmbiguousColumnIsNamed(string csv) =>
        AssertRefused(() => ReadCsv(ModelOf(Size, City), csv), "'size' (the nearest given is");

    [Fact]
    public void AnImportedModelsCategoriesKeepTheirPadding()
    {
        var model = ModelOf(new InputField("x", InputType.Category) { Categories = ["a", " a"] });
        Assert.Equal(" a/a", ReadCsv(model, "x\n a\na\n").Rows);
    }

    [Theory]
    [InlineData("a,b\n1,2\n", "1|2")]
    [InlineData("f1,f0\n1,2\n", "2|1")]
    [InlineData(",0,1\n0,5,6\n", "5|6")]
    [InlineData("1.5,2\n3,4\n", "1.5|2/3|4")]
    [InlineData(",2\n3,4\n", "|2/3|4")]
    public void AModelWithoutNamesBindsByPosition(string csv, string rows) =>
        Assert.Equal(rows, ReadCsv(ModelOf([new("f0"), new("f1")], isPositional: true), csv).Rows);

    [Fact]
    public void WithoutAHeaderAnEmptyFirstRowIsNotDropped() => AssertRefused(
        () => ReadCsv(ModelOf([new("f0"), new("f1")], isPositional: true), ",\n1,2\n3,4\n"), "has no header");

    [Fact]
    public void ABlankLineInAOneColumnFileIsAMissingValue() =>
        Assert.Equal("/1//2/", ReadCsv(ModelOf(Size), "size\r\n\r\n1\r\n\"\"\r\n2\r\n\r\n").Rows);

    [Fact]
    public void ABadRowFailsInItsPlace()
    {
        const string csv = "size,sold\n1.5,1\n\n2\n3,true,4\nbig,0\n\"1,5\",0\n6,maybe\n7.5,false\n";
        Assert.Collection(
            ReadCsv(ModelOf(Size, Sold), csv).Rows.Split('/'),
            row => Assert.Equal("1.5|1", row),
            row => Assert.StartsWith("Row 2: line 4 has 1 cell", row, StringComparison.Ordinal),
            row => Assert.StartsWith("Row 3: line 5 has 3 cells", row, StringComparison.Ordinal),
            row => Assert.Equal("Row 4, column 'size': 'big' is not a number; correct line 6.", row),
            row => Assert.Contains("'1,5' does not fit the file's decimal mark", row, StringComparison.Ordinal),
            row => Assert.Contains("'maybe' is not true or false", row, StringComparison.Ordinal),
            row => Assert.Equal("7.5|0", row));
    }

    [Fact]
    public void TheDecimalMarkMayFirstShowFarDown()
    {
        var csv = "size;city\n" + Lines(5000, _ => "1;Oslo") + "2,5;Oslo\n1.500;Oslo\n";
        Assert.EndsWith("/2.5|Oslo/1500|Oslo", ReadCsv(ModelOf(Size, City), csv).Rows, StringComparison.Ordinal);
    }

    [Fact]
    public void AGuessedDecimalPointIsAWarning()
    {
        var (rows, warnings) = ReadCsv(ModelOf(Size, City), "size\tcity\n1.500\tOslo\n");
        Assert.Equal("1.5|Oslo", rows);
        Assert.Contains("--decimal", warnings, StringComparison.Ordinal);
        Assert.Equal(("1.5|Oslo", ""), ReadCsv(ModelOf(Size, City), "size,city\n1.500,Oslo\n"));
    }

    [Fact]
    public void AFileWithOnlyAHeaderGivesNoRowsAndAWarning()
    {
        using var batch = new Batch(ModelOf(Size).Schema);
        using var reader = new BatchReader(DataSource.OfCsv(Unseekable("size\n"), new()), batch.Schema);
        Assert.False(reader.Read(batch, 10));
        Assert.Equal(["The CSV has a header but no rows."], batch.Warnings);
    }

    [Fact]
    public void ARequestMayReachTheRowLimitButNotPassIt()
    {
        static string Read(int maxRows) =>
            Fill(ModelOf(Size), batch => CsvBatchReader.ReadAll(Unseekable("size\n1\n2\n"), batch, null, maxRows)).Rows;
        Assert.Equal("1/2", Read(2));
        AssertRefused(() => Read(1), "limit of 1 row");
    }

    [Fact]
    public void AnUnclosedQuoteInAHugeFileIsReported() =>
        AssertRefused(() => ReadCsv(ModelOf(Size), "size\n1\n\"" + new string('x', 20_000_000)), "line 3", "quote");

    [Fact]
    public void ReadingAllocatesNothingForEachRow()
    {
        var csv = "id;size;city\n" + Lines(100_000, row => $"\"a\"\"{row}\";{row},5;Oslo");
        using var batch = new Batch(ModelOf(Size, City).Schema);
        using var stream = new MemoryStream(Encoding.UTF8.GetBytes(csv));
        using var reader = new BatchReader(DataSource.OfCsv(stream, new()), batch.Schema, keep: ["id"]);
        reader.Read(batch, 10_000);

        var before = GC.GetAllocatedBytesForCurrentThread();
        while (reader.Read(batch, 1000))
        {
        }

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 90_000);
        Assert.Equal(100_000, batch.EarlierRows);
    }
}

using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Tables.Csv;
using static Serving.Tables.Tests.Samples;

namespace Serving.Tables.Tests;

public sealed class CsvTableTests
{
    [Fact]
    public void AMarkerAmongCodesIsMissingInScoringAsItWasInTraining()
    {
        const string csv = "code,city\n007,Oslo\nNA,Oslo\n";
        var model = ModelOf(ReadTable(csv));
        Assert.Equal(("007|Oslo/|Oslo", ""), ReadCsv(model, csv));
        Assert.Equal("007|(unseen)", ReadCsv(model, "code,city\n007,NA\n").Rows);
    }

    [Fact]
    public void ALastRowOfTotalsIsWarnedOf()
    {
        const string csv = "city,size,rooms\nOslo,10.5,1\nRome,,2\nOslo,20,2\nRome,30,1\n";
        Assert.Contains("sum of the others in 'size'.", Assert.Single(ReadTable(csv + "Total,60.5,\n").Warnings));
        Assert.Empty(ReadTable(csv + "Oslo,60,3\n").Warnings);
    }

    [Theory]
    [InlineData("1 2 NA", InputType.Number, "1/2/", "")]
    [InlineData("true FALSE NA", InputType.Boolean, "1/0/", "")]
    [InlineData("EU NA EU", InputType.Category, "EU/NA/EU", "")]
    [InlineData("12 007 34", InputType.Category, "12/007/34", "Line 3, column 'x': '007' has a leading zero")]
    [InlineData("1 2 3 A5 PC7", InputType.Category, "1/2/3/A5/PC7", "Line 5, column 'x': 'A5'")]
    [InlineData("$5 $6", InputType.Category, "$5/$6", "'$5' is not a plain number")]
    [InlineData("(5) (6)", InputType.Category, "(5)/(6)", "'(5)' is not a plain number")]
    [InlineData("yes Yes Yes no", InputType.Category, "Yes/Yes/Yes/no", "'Yes', 'yes'")]
    [InlineData("é é e\u0301", InputType.Category, "é/é/é", "several ways")]
    public void AColumnsValuesDecideItsType(string cells, InputType type, string values, string warning)
    {
        var table = ReadTable("x\n" + cells.Replace(' ', '\n'));
        Assert.Equal((type, values), (table.Columns[0].Type, Show(table)));
        Assert.Equal(warning.Length == 0, table.Warnings.IsEmpty);
        Assert.Contains(warning, string.Concat(table.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void CategoriesAreInOrdinalOrder() =>
        Assert.Equal(["B", "a", "c"], ReadTable("x\nc\na\nB\nc\n").Columns[0].Categories.AsEnumerable());

    [Fact]
    public void AStrayWordIsReportedWithItsLineUnlessTheColumnIsSettled()
    {
        var csv = "id,age\n\"two\nlines\",1\n" + Lines(5000, row => $"a,{row % 4}") + "b,old\n";
        AssertRefused(() => ReadTable(csv), "Line 5004, column 'age': 'old'", "--categorical");
        Assert.Equal("id", Assert.Single(ReadTable(csv, new() { Exclude = ["age"] }).Columns).Name);
        Assert.Equal(5, ReadTable(csv, new() { Categorical = ["age"] }).Columns[1].Categories.Length);
    }

    [Fact]
    public void AFrequentPlaceholderDoesNotTurnMeasurementsIntoCategories() =>
        AssertRefused(() => ReadTable("age\n" + Lines(90, row => row % 3 == 2 ? "unknown" : $"{row}")), "Line 4");

    [Fact]
    public void ColumnsThatDisagreeOnTheDecimalMarkAreRefused() =>
        AssertRefused(() => ReadTable("a;b\n1.5;1,2\n2.5;3\n"), "Line 2, column 'b': '1,2'", "--decimal");

    [Fact]
    public void AnExcludedColumnHasNoSay()
    {
        var table = ReadTable("a;b;b\n1.5;1,2;x\n2;3,4;1\n", new() { Exclude = ["B"] });
        Assert.Equal("1.5/2", Show(table));
        Assert.Empty(table.Warnings);
    }

    [Fact]
    public void ANameThatTheFileLacksGetsTheNearestSpelling()
    {
        const string csv = "income,age\n1,2\n";
        AssertRefused(() => ReadTable(csv, new() { Exclude = ["incme"] }), "'incme'", "Did you mean 'income'?");
        AssertRefused(() => ReadTable(csv, new() { Categorical = ["aeg"] }), "Did you mean 'age'?");
        AssertRefused(() => ReadTable(csv, new() { Target = "price" }), "Its columns are 'income', 'age'.");
    }

    [Theory]
    [InlineData("1.0 0.0 1 NA", InputType.Category, "1.0/0.0/1.0/")]
    [InlineData("True False", InputType.Category, "True/False")]
    [InlineData("-1 +1", InputType.Category, "-1/+1")]
    [InlineData("1.500 2,5", InputType.Number, "1500/2.5")]
    [InlineData("1,500 2.5", InputType.Number, "1500/2.5")]
    public void ATargetKeepsItsSpellingUnlessThatNeedsTheFileToBeUnderstood(string cells, InputType type, string values)
    {
        var table = ReadTable("y\n" + cells.Replace(' ', '\n'), new() { Target = "y", Separator = ';' });
        Assert.Equal((type, values), (table.Columns[0].Type, Show(table)));
    }

    [Theory]
    [InlineData("\"a,b\"", "a,b")]
    [InlineData("\"a\r\nb\"", "a\r\nb")]
    [InlineData("\"say \"\"hi\"\", twice\"", "say \"hi\", twice")]
    [InlineData("\"\"\"\"", "\"")]
    [InlineData("5\" disk", "5\" disk")]
    [InlineData("\"Big\" Jim", "\"Big\" Jim")]
    public void QuotesNeverJoinRows(string cell, string text) =>
        Assert.Equal(
            string.Join('/', Enumerable.Range(0, 3000).Select(row => $"{text}|{row}")),
            Show(ReadTable("name,n\n" + Lines(3000, row => $"{cell},{row}"))));

    [Theory]
    [InlineData("a,b,c\n1,2,3\n4,5\n", "line 3 has 2 cells but the header has 3")]
    [InlineData("a,b,c\n1,2,3\n1,2,3\n4,5,6,\n", "line 4 has 4 cells")]
    [InlineData("a,b\n30,1,500\n40,2,300\n", "line 2 has 3 cells")]
    [InlineData("a\n1,5\n2,5\n", "--separator")]
    public void ARaggedRowIsReported(string csv, string cause) => AssertRefused(() => ReadTable(csv), cause);

    [Fact]
    public void EmptyRowsAreLeftOut() => Assert.Equal("1|2/3|", Show(ReadTable("a,b\n1,2\n,\n\n3,\n,\n")));

    [Fact]
    public void AHeaderUnderATitleMayHoldYears()
    {
        var table = ReadTable("Sales,,\nshop,2019,2020\nA,1,2\n");
        Assert.Equal(["shop", "2019", "2020"], table.Columns.Select(column => column.Name));
        Assert.Contains("line 2", Assert.Single(table.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void APathThatIsNoFileIsNamed()
    {
        using var folder = new TemporaryFolder();
        AssertRefused(() => TableFile.Read(folder.PathOf("absent.csv")), "absent.csv", "no such file");
        AssertRefused(() => TableFile.Read(folder.Root), "a folder");
    }

    [Theory]
    [InlineData("ais", 202, 11, 2)]
    [InlineData("bank", 45211, 7, 10)]
    [InlineData("churn", 10000, 11, 3)]
    [InlineData("housing", 20640, 9, 1)]
    [InlineData("hr", 1470, 26, 9)]
    [InlineData("iris", 150, 4, 1)]
    [InlineData("titanic", 891, 7, 5)]
    [InlineData("wine", 4898, 12, 0)]
    public void PublicDataReadsAlikeForTrainingAndScoring(string name, int rows, int numbers, int categories)
    {
        var path = SharedFiles.Find($"data/{name}.csv");
        var table = TableFile.Read(path);
        var types = table.Columns.ToLookup(column => column.Type);
        Assert.Equal(
            (rows, numbers, categories),
            (table.RowCount, types[InputType.Number].Count(), types[InputType.Category].Count()));

        using var stream = File.OpenRead(path);
        using var batch = new Batch(ModelOf(table).Schema);
        CsvBatchReader.ReadAll(stream, batch);
        Assert.Empty(batch.Warnings);
        Assert.All(table.Columns, (column, index) => Assert.Equal(column.Values.AsSpan(), batch.Column(index)));
    }
}

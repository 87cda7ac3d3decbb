using System.Text;
using ClosedXML.Excel;
using Parquet;
using Parquet.Schema;
using Parquet.Serialization;
using Serving.Inference.Schema;
using static Serving.Tables.Tests.Samples;

namespace Serving.Tables.Tests;

public sealed class FormatTests : IDisposable
{
    private const string Csv = """
        size;city;sold;code;label
        0,30000000000000004;Köln;true;007;1
        NA;=1+1;;12;0
        ;;;;
        -1.500,25;NA;False;;1
        5e-324;"a;""b";true;12;0
        """ + "\n";

    private readonly DataFolder folder = new();

    public static TheoryData<string> Outputs => ["a.csv", "a.parquet", "a.jsonl", "a.xlsx"];

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Outputs))]
    public void EveryFormatGivesTheSameTableAndTheSameBatch(string name)
    {
        var (path, options) = (folder.Save(Csv, name), new TableOptions { Target = "label" });
        var expected = ReadTable(Csv, options);
        var table = TableFile.Read(Unseekable(File.ReadAllBytes(path)), options);
        Assert.Equal(Show(expected), Show(table));
        Assert.Equal(Describe(expected), Describe(table));
        Assert.Equal(ReadCsv(ModelOf(expected), Csv).Rows, DataFolder.Score(path, ModelOf(expected)));
    }

    [Theory]
    [MemberData(nameof(Outputs))]
    public void ARoundTripLosesNothing(string name)
    {
        const string lines = """
            {"x":0.1234567890123456,"n":-3,"b":true,"=t":"=SUM(A1)"}
            {"x":1.7976931348623157E+308,"n":null,"b":null,"=t":"'=a"}
            {"x":null,"n":9007199254740993,"b":false,"=t":" a\r\nb\nc\u0001_x0041_ "}
            {"x":-1e999,"n":0,"b":false,"=t":null}
            """ + "\n";
        Assert.Equal(lines, File.ReadAllText(folder.Convert(folder.Save(lines, name), "back.jsonl")));
    }

    [Fact]
    public void TextNeverBecomesAFormula()
    {
        Assert.Equal("a\n\"'=1+1\"\n", File.ReadAllText(folder.Save("""{"a":"=1+1"}""", "a.csv")));
        using var workbook = new XLWorkbook(folder.Save("""{"a":"=1+1"}""", "a.xlsx"));
        Assert.False(workbook.Worksheet(1).Cell("A2").HasFormula);
        Assert.Equal("=1+1", workbook.Worksheet(1).Cell("A2").GetText());
    }

    [Theory]
    [MemberData(nameof(Outputs))]
    public void TextThatLooksLikeNumbersStaysTextOrDrawsAWarning(string name)
    {
        var column = TableFile.Read(folder.Save("""[{"zip":"12"},{"zip":"13"}]""", name)).Columns[0];
        Assert.Equal(name == "a.csv" ? InputType.Number : InputType.Category, column.Type);
        Assert.Equal(name == "a.csv", folder.Warnings.Any(warning => warning.Contains("--categorical")));
    }

    [Theory]
    [InlineData("\uFEFF{\"a\":1,\"c\":\"NaN x\"}\r\n\r\n{\"a\":NaN,\"b\":-Infinity,\"c\":\"]\\\"\"}")]
    [InlineData("[\n {\"a\": 1,\n \"c\": \"NaN x\"},\n {\"b\": -1e999, \"c\": \"]\\\"\"}\n]\n")]
    [InlineData("{\"a\":1,\"c\":\"NaN x\"}\r{\"b\":-Infinity,\"c\":\"]\\\"\"}\r")]
    public void JsonKeysMayBeLeftOut(string json)
    {
        var table = ReadTable(json);
        Assert.Equal("1||NaN x/|-Infinity|]\"", Show(table));
        Assert.Contains("lack the key 'b'", table.Warnings[0]);
    }

    [Theory]
    [InlineData("{\"a\":1}\n{\"a\":", "line 2 is not")]
    [InlineData("{\"a\":1}{\"a\":2}", "line 1 is not")]
    [InlineData("[{\"a\":1},\n{\"a\":2}", "cut short")]
    [InlineData("[{\"a\":1}]\n[{\"a\":2}]", "Line 2 goes on")]
    [InlineData("{\"a\":1,\"a\":2}", "twice")]
    [InlineData("{\"a\":1,\"tags\":[1]}", "'tags' holds a list on line 1")]
    [InlineData("// people\n{\"a\":1,\"b\":2}", "line 1 is not")]
    [InlineData("[]", "no row")]
    public void BadJsonIsRefusedWithItsLine(string json, string part) => AssertRefused(() => ReadTable(json), part);

    [Fact]
    public void ABadJsonLineFailsOnlyItsOwnRow()
    {
        var path = folder.Write("a", "{\"size\":1,\"tags\":[]}\n{\"size\n{\"size\":{}}\n{\"size\":\"4\"}");
        Assert.Matches("^1/Row 2.*line 2.*/Row 3.*'size'.*nested.*/4$", DataFolder.Score(path, ModelOf(Size)));
    }

    [Fact]
    public void ASparkFolderAndItsZipHaveThePartitionColumns()
    {
        folder.Save("size\n1\n2", "t/year=2024/city=K%C3%B6ln%2Fx/part-0.parquet");
        folder.Save("size\n3", "t/year=2025/city=__HIVE_DEFAULT_PARTITION__/part-0.parquet");
        folder.Save("size\n", "t/year=2025/city=7/part-1.parquet");
        folder.Write("t/_SUCCESS", "");
        folder.Write("t/year=2024/.part-0.parquet.crc", "crc");
        var zip = ArrayOf(DataFile.ReadAll(folder.PathOf("t")));
        Assert.Equal("1|2024|Köln/x/2|2024|Köln/x/3|2025|", Show(TableFile.Read(folder.PathOf("t"))));
        Assert.Equal("1|2024|Köln/x/2|2024|Köln/x/3|2025|", Show(TableFile.Read(zip, new())));

        File.SetLastWriteTime(folder.PathOf("t/year=2025/city=7/part-1.parquet"), new DateTime(2001, 1, 1));
        Assert.Equal(zip, ArrayOf(DataFile.ReadAll(folder.PathOf("t"))));
        folder.Write("t/notes.txt", "hello");
        AssertRefused(() => DataFile.ReadAll(folder.PathOf("t")), "'notes.txt' is not a Parquet file");
        folder.Write("t/_delta_log/0.json", "{}");
        AssertRefused(() => TableFile.Read(folder.PathOf("t")), "_delta_log");
    }

    [Theory]
    [InlineData("part-1.parquet", "../private/part-0.parquet")]
    [InlineData("year=2024", "../private")]
    public void ALinkInAParquetFolderIsRefusedByName(string name, string target)
    {
        folder.Save("size\n1", "t/part-0.parquet");
        folder.Save("size\n2", "private/part-0.parquet");
        File.CreateSymbolicLink(folder.PathOf("t/_SUCCESS"), target);
        Directory.CreateSymbolicLink(folder.PathOf("latest"), "t");
        Assert.Equal("1", Show(TableFile.Read(folder.PathOf("latest"))));

        File.CreateSymbolicLink(folder.PathOf($"t/{name}"), target);
        AssertRefused(() => TableFile.Read(folder.PathOf("t")), $"'{name}' is a link");
        AssertRefused(() => DataFile.ReadAll(folder.PathOf("t")), $"'{name}' is a link");
    }

    [Fact]
    public async Task ParquetKeepsItsTypes()
    {
        var time = new DateTime(2024, 2, 29, 13, 5, 0, 250, DateTimeKind.Utc);
        DataField[] fields =
        [
            new DataField<float>("float"), new DecimalDataField("price", 20, 2), new DataField<uint>("count"),
            new DateTimeDataField("day", DateTimeFormat.Date), new DateTimeDataField("int96", DateTimeFormat.Impala),
            new DateTimeDataField("local", DateTimeFormat.Timestamp, false, DateTimeTimeUnit.Nanos),
            new DataField<IEnumerable<int>>("tags"),
        ];
        using var file = new MemoryStream();
        var cancellation = TestContext.Current.CancellationToken;
        await using (var writer = await ParquetWriter.CreateAsync(new(fields), file, cancellationToken: cancellation))
        {
            using var group = writer.CreateRowGroup();
            Task Write<T>(int field, T value, ReadOnlyMemory<int>? levels = null)
                where T : struct => group.WriteAsync(fields[field], new ReadOnlyMemory<T>([value]), levels);
            await Write(0, 0.1f);
            await Write(1, -0.07m);
            await Write(2, uint.MaxValue);
            await Write(3, time.Date);
            await Write(4, time);
            await Write(5, time);
            await Write(6, 1, new int[1]);
        }

        AssertRefused(() => TableFile.Read(file.ToArray(), new()), "'tags' holds nested values");
        Assert.Equal(
            "0.10000000149011612|-0.07|4294967295|2024-02-29|2024-02-29T13:05:00.25Z|2024-02-29T13:05:00.25",
            Show(TableFile.Read(file.ToArray(), new() { Exclude = ["tags"] })));
    }

    [Fact]
    public async Task AMapOrAListOfStructsCanBeLeftOut()
    {
        var row = new { Size = 2, Counts = new Dictionary<string, int> { ["a"] = 1 }, Points = new[] { new Point() } };
        using var file = new MemoryStream();
        await ParquetSerializer.SerializeAsync([row], file, cancellationToken: TestContext.Current.CancellationToken);
        AssertRefused(() => TableFile.Read(file.ToArray(), new()), "'Counts' holds nested values");
        Assert.Equal("2", Show(TableFile.Read(file.ToArray(), new() { Include = ["size"] })));
    }

    [Fact]
    public void AZipIsLimitedByWhatItUnpacksTo()
    {
        AssertRefused(() => TableFile.Read(folder.Save(Csv, "a.xlsx"), new() { MaxBytes = 100 }), "100 bytes");
        folder.Save(Csv, "t/a.parquet");
        var zip = ArrayOf(DataFile.ReadAll(folder.PathOf("t")));
        AssertRefused(() => TableFile.Read(zip, new() { MaxBytes = 100 }), "100 bytes");
    }

    [Fact]
    public void ASheetIsChosenByNameAndReadBelowItsTitle()
    {
        using var workbook = new XLWorkbook();
        workbook.AddWorksheet("Notes");
        var sheet = workbook.AddWorksheet("Sales");
        sheet.Cell("B1").Value = "Sales in 2024";
        object[][] rows = [["size", "day", "ratio"], [1.5, new DateTime(2024, 2, 29), 1], ["n/a", "soon", 2]];
        sheet.Cell("B3").InsertData(rows);
        sheet.Cell("D5").Value = XLError.DivisionByZero;
        var path = folder.PathOf("a.xlsx");
        workbook.SaveAs(path);

        AssertRefused(() => TableFile.Read(path, new() { Sheet = "Notes" }), "'Notes' is empty", "'Sales'");
        AssertRefused(() => TableFile.Read(path, new() { Sheet = "Sale" }), "no sheet 'Sale'", "'Sales'");
        AssertRefused(() => TableFile.Read(path, new() { Sheet = "sales" }), "'ratio'", "#DIV/0!", "row 5");
        AssertRefused(() => ReadTable(Csv, new() { Sheet = "sales" }), "not an xlsx");
        var table = TableFile.Read(path, new() { Sheet = "sales", Exclude = ["ratio"] });
        Assert.Equal("1.5|2024-02-29/|soon", Show(table));
        Assert.Contains("row 3", Assert.Single(table.Warnings));
    }

    [Theory]
    [InlineData("PAR1,b")]
    [InlineData("[id],b")]
    [InlineData("{id},b")]
    public void ACsvIsNotMistakenForAnotherFormat(string header) =>
        Assert.Equal("1|2", Show(TableFile.Read(Encoding.UTF8.GetBytes(header + "\n1,2"), new())));

    private static IEnumerable<string> Describe(Table table) =>
        table.Columns.Select(column => $"{column.Name} {column.Type} {string.Join('|', column.Categories)}");

    private sealed record Point(int X = 0, int Y = 0);
}

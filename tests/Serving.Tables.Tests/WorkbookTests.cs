using System.Text;
using ClosedXML.Excel;
using Serving.Inference.Schema;
using static Serving.Tables.Tests.Samples;

namespace Serving.Tables.Tests;

public sealed class WorkbookTests
{
    private const string Header = "<row><c t='inlineStr'><is><t>a</t></is></c></row>";

    /// <summary>A workbook from another writer, with a hidden sheet, formats, rich text and merged cells.</summary>
    internal static byte[] Varied()
    {
        using var workbook = new XLWorkbook();
        workbook.AddWorksheet("Hidden").Hide().Cell("A1").Value = "not this";
        var sheet = workbook.AddWorksheet("Flats");
        sheet.Range("A1:E1").Merge().FirstCell().Value = "Flats";
        object[][] rows =
        [
            ["size", "city", "sold", "day", "time"],
            [1500.25, "", true, new DateTime(2024, 2, 29, 13, 5, 0), new TimeSpan(13, 5, 0)],
            [-2, "Oslo", false, new DateTime(1999, 12, 31), new TimeSpan(1, 2, 0, 0)],
        ];
        sheet.Cell("A2").InsertData(rows);
        sheet.Cell("B3").CreateRichText().AddText("Kö").SetBold();
        sheet.Cell("B3").GetRichText().AddText("ln");
        sheet.Cell("A3").Style.NumberFormat.Format = "[Red]\"days \"#,##0.00";
        sheet.Cell("D4").Style.NumberFormat.Format = "[$-407]d\\. mmmm yyyy;@";
        sheet.Cell("E4").Style.NumberFormat.Format = "[h]:mm";
        using var file = new MemoryStream();
        workbook.SaveAs(file);
        return file.ToArray();
    }

    [Fact]
    public void FormatsMakeDatesAndTimesAndChangeNothingElse() => Assert.Equal(
        "1500.25|Köln|1|2024-02-29T13:05:00|13:05:00/-2|Oslo|0|1999-12-31|1.02:00:00",
        Show(TableFile.Read(Varied(), new())));

    [Theory]
    [InlineData("<c><f>1+1</f><v>2</v></c>", "2")]
    [InlineData("<c t='str'><f>A1</f><v>x_x000A_y</v></c>", "x\ny")]
    [InlineData("<c t='inlineStr'><is><r><t>東</t></r><r><t>京</t></r><rPh><t>とう</t></rPh></is></c>", "東京")]
    [InlineData("<c t='inlineStr'><is><r><t>a</t></r><r><t> </t></r><r><t><![CDATA[<]]></t></r></is></c>", "a <")]
    [InlineData("<c t='d'><v>2024-02-29T13:05:00</v></c>", "2024-02-29T13:05:00")]
    [InlineData("<c s='1'><v>1</v></c>", "1900-01-01")]
    [InlineData("<c s='1'><v>45351</v></c>", "2024-02-29")]
    [InlineData("<c s='1'><v>43889</v></c>", "2024-02-29", "<workbookPr date1904='1'/>")]
    public void ACellIsReadInEachFormThatWritersUse(string cell, string expected, string properties = "") =>
        Assert.Equal(expected, Show(TableFile.Read(Plain($"{Header}<row>{cell}</row>", properties), new())));

    [Theory]
    [InlineData("<c><f>1+1</f><v/></c>", "uncalculated formula (cell A2")]
    [InlineData("<c t='e'><v>#SPILL!</v></c>", "#SPILL!")]
    [InlineData("<c s='1'><v>1e9</v></c>", "out of range")]
    [InlineData("<c r='A1'><v>1</v></c>", "damaged")]
    [InlineData("<c r='A9999999'><v>1</v></c>", "damaged")]
    [InlineData("<c t='s'><v>0</v></c>", "damaged")]
    public void ACellWithNoSureValueIsRefused(string cell, string cause) =>
        AssertRefused(() => TableFile.Read(Plain($"{Header}<row>{cell}</row>"), new()), cause);

    // The first two are what XlsxWriter writes, by default and in its manual mode.
    [Theory]
    [InlineData("<calcPr calcId='124519' fullCalcOnLoad='1'/>", "")]
    [InlineData("<calcPr calcId='124519' calcMode='manual' calcOnSave='0'/>", "")]
    [InlineData("<calcPr calcCompleted='false'/>", "")]
    [InlineData("", "<sheetCalcPr fullCalcOnLoad='true'/>")]
    public void AResultThatTheWriterDidNotCalculateIsRefused(string properties, string afterRows)
    {
        const string header = "<row><c t='str'><v>size</v></c><c t='str'><v>b</v></c></row>";
        byte[] With(string cell) => Plain($"{header}<row><c><v>5</v></c>{cell}</row>", properties, afterRows);
        var file = With("<c><f>10*3</f><v>0</v></c>");

        AssertRefused(() => TableFile.Read(file, new()), "cell B2", "save the workbook in a spreadsheet program");
        Assert.Matches("cell B2.*save the workbook in a spreadsheet program", Score(file, new InputField("b")));
        Assert.Equal("5", Score(file, Size));
        Assert.Equal("5|0", Show(TableFile.Read(With("<c><v>0</v></c>"), new())));

        // An array's other cells hold a plain 0, and a name that is a formula could be any column's.
        var array = With("<c><f t='array' ref='B2:C3'>A2*2</f><v>0</v></c>");
        AssertRefused(() => Score(array, Size), "Cell B2", "spreadsheet program");
        var name = Plain("<row><c><f>\"a\"</f><v>0</v></c></row><row><c><v>1</v></c></row>", properties, afterRows);
        AssertRefused(() => TableFile.Read(name, new()), "Cell A1", "spreadsheet program");
    }

    [Theory]
    [InlineData("<calcPr calcId='191029'/>")]
    [InlineData("<calcPr calcMode='manual' fullCalcOnLoad='0'/>")]
    public void ACalculatedZeroIsRead(string properties) => Assert.Equal(
        "0", Show(TableFile.Read(Plain($"{Header}<row><c><f>1-1</f><v>0</v></c></row>", properties), new())));

    [Theory]
    [InlineData("<c t='inlineStr'><is><t/></is></c>")]
    [InlineData("<c t='str'><f>\"\"</f><v></v></c>")]
    public void EmptyTextIsNotAMissingValueButEndsNoTable(string cell)
    {
        var file = Plain($"{Header}<row>{cell}</row><row><c/></row><row><c><v>1</v></c></row><row>{cell}</row>");

        Assert.Equal("//1", Score(file, new InputField("a")));
        Assert.Equal("(unseen)//1", Score(file, new("a", InputType.Category)
        {
            Categories = ["1"],
            UnseenCategories = UnseenCategoryRule.Keep,
        }));
    }

    [Theory]
    [InlineData("A2:A3", true)]
    [InlineData("A1:B1", false)]
    public void MergedCellsAmongTheRowsAreWarnedOf(string range, bool isWarned)
    {
        var merged = $"<mergeCells><mergeCell ref='{range}'/></mergeCells>";
        var table = TableFile.Read(Plain($"{Header}<row><c><v>1</v></c></row>", "", merged), new());

        Assert.Equal(isWarned, table.Warnings.Any(warning => warning.Contains(range)));
    }

    [Fact]
    public void AChangedByteIsNoticed()
    {
        var file = Plain($"{Header}<row><c><v>1234</v></c></row>");
        file[file.AsSpan().IndexOf("1234"u8)] = (byte)'7';
        AssertRefused(() => TableFile.Read(file, new()), "damaged");
    }

    [Fact]
    public void TheHeaderIsCheckedWithoutTheRowsFarBelowIt()
    {
        var file = Plain(Header + Lines(200, _ => "<row><c><v>1</v></c></row>") + "<row><c><v>damaged</v></c></row>");
        AssertRefused(() => TableHeader.Check(new MemoryStream(file), new() { Target = "b" }), "no column 'b'");
        AssertRefused(() => TableHeader.Check(new MemoryStream(file), new() { Sheet = "b" }), "no sheet 'b'");
    }

    private static string Score(byte[] file, InputField field) => Fill(ModelOf(field), batch =>
    {
        using var reader = BatchReader.Open(new MemoryStream(file), batch.Schema, new());
        reader.Read(batch, int.MaxValue);
    }).Rows;

    private static byte[] Plain(string rows, string properties = "", string afterRows = "")
    {
        static string To(string type) => $"<Relationship Id='{type}' Type='x/{type}' Target='../xl/{type}.xml'/>";
        var parts = new Dictionary<string, string>
        {
            ["[Content_Types].xml"] = "<Types/>",
            ["_rels/.rels"] = $"<Relationships>{To("officeDocument")}</Relationships>",
            ["xl/_rels/officeDocument.xml.rels"] = $"<Relationships>{To("worksheet")}{To("styles")}</Relationships>",
            ["xl/officeDocument.xml"] =
                $"<workbook xmlns:r='r'>{properties}<sheets><sheet name='s' r:id='worksheet'/></sheets></workbook>",
            ["xl/styles.xml"] = "<styleSheet><cellXfs><xf/><xf numFmtId='14'/></cellXfs></styleSheet>",
            ["xl/worksheet.xml"] = $"<worksheet><sheetData>{rows}</sheetData>{afterRows}</worksheet>",
        };
        return Mutations.Zip(parts.Select(part => KeyValuePair.Create(part.Key, Encoding.UTF8.GetBytes(part.Value))));
    }
}

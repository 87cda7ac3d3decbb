using ClosedXML.Excel;
using Serving.Inference;
using Serving.Inference.Schema;
using static Serving.Tables.Tests.Samples;

namespace Serving.Tables.Tests;

public sealed class SheetChoiceTests : IDisposable
{
    private static readonly object[][] Cover = [["Flats"], ["Column", "Meaning"], ["size", "m²"], ["city", "where"]];
    private static readonly object[][] Flats = [["size", "City"], [1.5, "Oslo"], [2, "Köln"]];

    private readonly DataFolder folder = new();
    private readonly Model model = ModelOf(Size, City);

    public void Dispose() => folder.Dispose();

    [Fact]
    public void TheOneSheetWithTheNeededColumnsIsRead()
    {
        var path = Save(("Cover", Cover), ("Empty", []), ("Flats", Flats), ("Hidden", Flats));
        var table = TableFile.Read(path, new() { Target = "city" });

        Assert.Equal("1.5|Oslo/2|Köln", Show(table));
        Assert.StartsWith("The sheet 'Flats' was read.", Assert.Single(table.Warnings));
        Assert.Equal("1.5|Oslo/2|Köln", DataFolder.Score(path, model));
        TableHeader.Check(path, new() { Target = "city" });
        AssertRefused(() => TableFile.Read(path, new() { Target = "city", Sheet = "Cover" }), "no column 'city'");
    }

    [Fact]
    public void SeveralSuchSheetsAreNamedUnlessOneIsTheFirst()
    {
        object[][] later = [["size", "city"], [3, "Oslo"]];
        var path = Save(("Cover", Cover), ("2024", Flats), ("2025", later));

        AssertRefused(() => DataFolder.Score(path, model), "'2024'", "'2025'", "--sheet");
        AssertRefused(() => TableFile.Read(path, new() { Target = "size" }), "'2024'", "'2025'", "--sheet");
        Assert.Equal("3|Oslo", DataFolder.Score(Save(("2025", later), ("2024", Flats)), model));
    }

    [Fact]
    public void ARewrittenNameFindsItsSheet()
    {
        var schema = new InputSchema([new("size__m_")]) { UnderscoresMatchSpaces = true };
        var path = Save(("Cover", Cover), ("Flats", [["size (m)"], [4]]));
        using var source = DataSource.Of(path, new TableOptions().For(schema));
        using var sheet = source.Open();

        Assert.Equal(["size (m)"], sheet.Names);
    }

    [Fact]
    public void DetailsAboveTheHeaderAreSkipped()
    {
        object[][] rows = [["Exported", "today"], ["size", "city", "sold"], [1, "Oslo", true], [2, "Köln", false]];
        var table = TableFile.Read(Save(("Flats", rows)));

        Assert.Equal("1|Oslo|1/2|Köln|0", Show(table));
        Assert.Contains("header is on row 2", Assert.Single(table.Warnings));
        Assert.Equal("1.5|Oslo/2|Köln", DataFolder.Score(Save(("Flats", [["Exported", "today"], .. Flats])), model));
    }

    private string Save(params (string Name, object[][] Rows)[] sheets)
    {
        using var workbook = new XLWorkbook();
        foreach (var (name, rows) in sheets)
        {
            var sheet = workbook.AddWorksheet(name);
            sheet.Visibility = name == "Hidden" ? XLWorksheetVisibility.Hidden : XLWorksheetVisibility.Visible;
            sheet.Cell("A1").InsertData(rows);
        }

        workbook.SaveAs(folder.PathOf("a.xlsx"));
        return folder.PathOf("a.xlsx");
    }
}

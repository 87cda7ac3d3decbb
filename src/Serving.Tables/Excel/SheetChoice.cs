using System.IO.Compression;
using System.Xml;
using Serving.Common;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Tables.Records;

namespace Serving.Tables.Excel;

/// <summary>Finds the sheet of a workbook that holds the data.</summary>
internal sealed class SheetChoice(Workbook workbook, CellReader reader, TableOptions options)
{
    private string Advice => $"The workbook's sheets are {NamesOf(workbook.Sheets)}; --sheet chooses one.";

    /// <param name="mostRows">How many of the rows that have values to load.</param>
    public static Func<RecordReader> Load(ZipArchive zip, TableOptions options, int mostRows)
    {
        try
        {
            var workbook = new Workbook(zip, Math.Min(options.MaxBytes, Limits.UnpackedBytes.Value));
            Damage.Unless(workbook.Sheets.Count > 0, "It has no sheet.");
            using var reader = new CellReader(workbook);
            return new SheetChoice(workbook, reader, options).Load(mostRows);
        }
        catch (Exception error) when (error is XmlException or InvalidDataException or FormatException
            or OverflowException)
        {
            throw new InvalidInputException(
                "The file is damaged, or is not an xlsx workbook. Save it again as xlsx or CSV.", error);
        }
    }

    private static string NamesOf(List<SheetEntry> sheets) => UserText.List(sheets.ConvertAll(sheet => sheet.Name));

    private static InvalidInputException Refusal(string message) => new(message) { LacksData = true };

    private Func<RecordReader> Load(int mostRows)
    {
        var entry = options.Sheet is { } name ? Find(name) : Choose();
        var sheet = new Sheet(workbook, reader, entry.Part, mostRows);
        var subject = $"The sheet {UserText.Quote(entry.Name)}";
        var warning = options.Sheet is null && workbook.Sheets.Count > 1 ? $"{subject} was read. {Advice}" : null;
        return sheet.IsEmpty
            ? throw Refusal($"{subject} is empty. {Advice}")
            : SheetRecords.Of(sheet, new SheetLayout(sheet, options.Schema), warning);
    }

    private SheetEntry Find(string name) =>
        workbook.Sheets.Find(sheet => CellText.Fold(sheet.Name) == CellText.Fold(name))
            ?? throw Refusal($"There is no sheet {UserText.Quote(name)}. {Advice}");

    // The first visible sheet, unless it lacks the needed columns and another has them.
    private SheetEntry Choose()
    {
        var visible = workbook.Sheets.Where(sheet => sheet.IsVisible).DistinctBy(sheet => sheet.Part).ToList();
        var first = visible.FirstOrDefault(workbook.Sheets[0]);
        if (visible.Count < 2 || HasNeededColumns(first))
        {
            return first;
        }

        workbook.RequireWithinLimit(visible);
        return visible[1..].FindAll(HasNeededColumns) switch
        {
            [] => first,
            [var only] => only,
            var several => throw Refusal(
                $"The sheets {NamesOf(several)} could each be the data, and {UserText.Quote(first.Name)} is not. " +
                "Name one with --sheet."),
        };
    }

    private bool HasNeededColumns(SheetEntry entry) =>
        new Sheet(workbook, reader, entry.Part, HeaderSearch.SampledRecords) is { IsEmpty: false } start
        && HeaderSearch.HasNeeded(new SheetLayout(start, options.Schema).Names, options);
}

using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Tables.Records;

namespace Serving.Tables.Excel;

/// <summary>The rows below a sheet's header.</summary>
internal sealed class SheetRecords(Sheet sheet, SheetLayout layout) : RecordReader
{
    private readonly int lastRow = sheet.FilledRows.Max();
    private int row = layout.HeaderRow;

    public override string[] Names => layout.Names;

    public override int Line => row;

    public override string Subject => "sheet";

    public override bool IsEmptyRow => !sheet.FilledRows.Contains(row) || base.IsEmptyRow;

    public static Func<RecordReader> Of(Sheet sheet, SheetLayout layout, string? warning)
    {
        RequireCalculated(sheet, layout);
        var skipped = layout.HasTitle
            ? $"The header is on row {layout.HeaderRow}; the text above it was skipped."
            : null;
        var merged = sheet.LastMerged.Row > layout.HeaderRow
            ? $"Of merged cells such as {UserText.Quote(sheet.LastMerged.Range)}, only the first has the value, and " +
                "the others were read as missing. Unmerge and fill them if that is wrong."
            : null;
        return () =>
        {
            var records = new SheetRecords(sheet, layout);
            records.Warnings.AddRange(new[] { warning, skipped, merged }.OfType<string>());
            return records;
        };
    }

    public override bool MoveNext() => ++row <= lastRow;

    public override Cell CellAt(int column) => sheet[row, layout.Columns[column]];

    public override void ReadHeaderAsRow()
    {
        Warnings.Add($"Row {row} holds numbers, so it was read as a row, not a header.");
        row--;
    }

    public override void Dispose()
    {
    }

    // Any other formula matters only if its column is read. One in the header hides which column that is.
    private static void RequireCalculated(Sheet sheet, SheetLayout layout)
    {
        foreach (var (place, kind) in sheet.UncalculatedFormulas)
        {
            if (kind == FormulaKind.Range || place.Row == layout.HeaderRow)
            {
                throw new InvalidInputException(
                    $"Cell {Formulas.AddressOf(place)} holds an uncalculated formula: {Formulas.Remedy}.");
            }
        }
    }
}

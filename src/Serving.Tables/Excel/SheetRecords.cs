using Serving.Tables.Records;

namespace Serving.Tables.Excel;

/// <summary>The rows below a sheet's header.</summary>
internal sealed class SheetRecords(Sheet sheet, int[] columns, HashSet<int> filledRows, int header)
    : RecordReader
{
    private readonly int lastRow = filledRows.Max();
    private int row = header;

    public override string[] Names { get; } =
        [.. columns.Select(column => sheet.Cells.GetValueOrDefault((header, column)).Text)];

    public override int Line => row;

    public override string Subject => "sheet";

    public override bool IsEmptyRow => !filledRows.Contains(row) || base.IsEmptyRow;

    public static Func<RecordReader> Of(Sheet sheet)
    {
        int[] columns = [.. sheet.Cells.Keys.Select(cell => cell.Column).Distinct().Order()];
        var widths = sheet.Cells.Keys.CountBy(cell => cell.Row).OrderBy(row => row.Key).ToList();

        // A title is a cell alone in the first column, above a wider row.
        var titles = columns.Length == 1 ? 0
            : Math.Max(0, widths.FindIndex(row => row.Value > 1 || !sheet.Cells.ContainsKey((row.Key, columns[0]))));
        var header = widths[titles].Key;
        var skipped = titles == 0 ? null : $"The header is on row {header}; the text above it was skipped.";
        return () =>
        {
            var records = new SheetRecords(sheet, columns, [.. widths.Select(row => row.Key)], header);
            records.Warnings.AddRange(new[] { sheet.Warning, skipped }.OfType<string>());
            return records;
        };
    }

    public override bool MoveNext() => ++row <= lastRow;

    public override Cell CellAt(int column) => sheet.Cells.GetValueOrDefault((row, columns[column]));

    public override void ReadHeaderAsRow()
    {
        Warnings.Add($"Row {row} holds numbers, so it was read as a row, not a header.");
        row--;
    }

    public override void Dispose()
    {
    }
}

using Serving.Inference.Schema;
using Serving.Tables.Records;

namespace Serving.Tables.Excel;

/// <summary>Where the table is in a sheet that is not empty. Cells of empty text do not count.</summary>
internal sealed class SheetLayout
{
    public SheetLayout(Sheet sheet, InputSchema? schema)
    {
        Columns = [.. sheet.FilledColumns.Order()];
        var records = sheet.FilledRows.Order().Take(HeaderSearch.SampledRecords)
            .Select(row => new SampledRecord(row, [.. Columns.Select(column => sheet[row, column].Text)]))
            .ToList();

        // A cell alone in the first column, above a wider row, is a title however narrow the rows below are.
        var titles = Math.Max(0, records.FindIndex(record => record.Extent > 1));
        var header = titles + HeaderSearch.Find(records[titles..], schema);
        (HeaderRow, Names, HasTitle) = (records[header].Line, records[header].Cells, header > 0);
    }

    public int[] Columns { get; }

    public int HeaderRow { get; }

    public string[] Names { get; }

    public bool HasTitle { get; }
}

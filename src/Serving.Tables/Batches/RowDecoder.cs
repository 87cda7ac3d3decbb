using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Serving.Inference.Schema;
using Serving.Tables.Columns;
using Serving.Tables.Csv;
using Serving.Tables.Records;

namespace Serving.Tables.Batches;

/// <summary>Turns a file's records into values of a schema's fields. One thread at a time may use it.</summary>
internal sealed class RowDecoder
{
    private readonly RecordReader file;
    private readonly InputSchema schema;
    private readonly TableOptions options;
    private readonly NumberReader numbers;
    private readonly int[] fieldColumns;
    private readonly int[] keptColumns;
    private readonly bool[] isNumber;
    private readonly TotalRow totals;
    private bool hasRows;
    private bool hasEnded;
    private bool hasEmptyRows;

    public RowDecoder(RecordReader file, InputSchema schema, TableOptions options, IEnumerable<string> keep)
    {
        this.file = file;
        this.schema = schema;
        this.options = options;
        numbers = new NumberReader(file, options);
        fieldColumns = HeaderBinding.Bind(file, schema, keep);
        isNumber = [.. schema.Fields.Select(field => field.Type == InputType.Number)];
        keptColumns = [.. keep.SelectMany(file.Require).Distinct()];
        KeptNames = [.. keptColumns.Select(column => file.Names[column].Trim())];
        totals = new TotalRow(schema.Fields.Length);
        ObserveNumbers();
    }

    public ImmutableArray<string> KeptNames { get; }

    /// <summary>Replaces the rows with the next ones. There are fewer than asked for only at the file's end.</summary>
    public void Read(DecodedRows rows, int maxRows)
    {
        rows.Clear();
        while (rows.Count < maxRows && MoveNext())
        {
            ReadRow(rows);
        }

        if (!hasRows)
        {
            rows.Warnings.Add($"The {file.Subject} has a header but no rows.");
        }

        if (hasEnded)
        {
            var inputs = schema.Fields.Select(field => field.Name).Index();
            rows.Warnings.AddRange(totals.Warnings(inputs.Where(input => isNumber[input.Index])));
        }

        rows.Warnings.AddRange(file.Warnings);
        file.Warnings.Clear();
    }

    public bool MoveNext()
    {
        do
        {
            hasEnded = hasEnded || !file.MoveNext();
        }
        while (!hasEnded && options.SkipsEmptyRows && file.Fault() is null && file.IsEmptyRow);

        hasRows |= !hasEnded;
        return !hasEnded;
    }

    private void ReadRow(DecodedRows rows)
    {
        var cells = rows.AddRow();
        foreach (var column in keptColumns)
        {
            file.ReadableCellAt(column);
            rows.Kept.Add(file[column]);
        }

        if (file.Fault() is { } reason)
        {
            rows.Reject(null, reason);
            return;
        }

        if (!hasEmptyRows && file.IsEmptyRow)
        {
            hasEmptyRows = true;
            file.Warnings.Add($"Empty rows, the first on {file.Place}, were scored with every value missing. " +
                $"{options.Spell("empty-rows", "skip")} leaves them out.");
        }

        ReadCells(rows, cells);
        totals.Add(cells);
    }

    // Most cells of a large CSV are bare numbers, which need none of the checks for quotes, marks and types.
    // A command may be over before tiered compilation has got this far.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadCells(DecodedRows rows, Span<double> cells)
    {
        var csv = file as CsvFile;
        for (var field = 0; field < fieldColumns.Length; field++)
        {
            var column = fieldColumns[field];
            if (csv is not null && isNumber[field] && numbers.TryReadBare(csv.Raw(column), out var value))
            {
                cells[field] = value;
            }
            else
            {
                ReadCell(rows, cells, field, column);
            }
        }
    }

    private void ReadCell(DecodedRows rows, Span<double> cells, int field, int column)
    {
        var type = schema.Fields[field].Type;
        var cell = file.CellAt(column);
        if (cell.Kind == CellKind.Unreadable)
        {
            rows.Reject(field, $"{cell.Text} cannot be read as a value; correct {file.Place}");
        }
        else if (cell.Kind == CellKind.Number && !double.IsInteger(cell.Number))
        {
            // A fraction matches a category however that is spelt. A whole number may be too long for a double.
            rows.SetNumber(cells, field, cell.Number);
        }
        else if (type == InputType.Category && cell.Kind != CellKind.Untyped)
        {
            SetTypedCategory(rows, field, cell);
        }
        else if (type != InputType.Category && numbers.TryRead(column, out var value))
        {
            rows.SetNumber(cells, field, value);
        }
        else if (type == InputType.Category
            || (schema.Fields[field].ReadsBooleans && bool.TryParse(file[column], out _)))
        {
            rows.SetText(field, file[column]);
        }
        else
        {
            var fault = type == InputType.Boolean ? "is not true or false"
                : cell.Kind != CellKind.Untyped || !NumberText.IsNumber(file[column].ToString()) ? "is not a number"
                : $"does not fit the file's decimal mark, '{numbers.Mark}' ({options.Spell("decimal")} sets it)";
            rows.Reject(field, $"{UserText.Quote(file[column])} {fault}; correct {file.Place}");
        }
    }

    // A format with types has a null, which the row already holds.
    private static void SetTypedCategory(DecodedRows rows, int field, Cell cell)
    {
        if (cell.Kind != CellKind.Missing)
        {
            rows.SetPresentText(field, cell.Text);
        }
    }

    private void ObserveNumbers()
    {
        var columns = fieldColumns.Where((_, field) => schema.Fields[field].Type != InputType.Category).ToList();
        foreach (var row in file.Sample)
        {
            foreach (var column in columns.Where(column => column < row.Length))
            {
                numbers.Observe(NumberText.Classify(row[column]));
            }
        }
    }
}

using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using Serving.Inference.Schema;

namespace Serving.Inference.Columns;

/// <summary>
/// Rows to score, decoded against one schema and held by column in pooled memory. Every protocol fills one, so all
/// read a value alike. A bad value never throws: it rejects its row. Not safe for concurrent writers.
/// </summary>
public sealed class Batch : IDisposable
{
    private const int LongestStackText = 256;

    private double[] cells;
    private int capacity;
    private Dictionary<int, RowError>? errors;
    private SortedDictionary<int, UnseenCategories>? unseen;
    private InfiniteValues? infinite;
    private List<string>? warnings;
    private HashSet<int>? fieldsWithEmptyText;

    public Batch(InputSchema schema, int capacity = 1)
    {
        Schema = schema;
        this.capacity = Math.Max(1, capacity);
        cells = Rent(this.capacity);
    }

    public InputSchema Schema { get; }

    /// <summary>Stops whatever is adding rows.</summary>
    public CancellationToken Cancellation { get; init; }

    public int RowCount { get; private set; }

    /// <summary>The rows that <see cref="StartNextRows"/> has dropped; errors are numbered after them.</summary>
    public long EarlierRows { get; private set; }

    /// <summary>Warnings about every row so far, earlier ones included.</summary>
    public IReadOnlyList<string> Warnings =>
        (infinite = InfiniteValues.Find(this, infinite)) is null && warnings is null && unseen is null ? [] :
        [
            .. warnings ?? [],
            .. unseen?.Values.Select(categories => categories.Describe()).OfType<string>() ?? [],
            .. infinite?.Warnings ?? [],
        ];

    internal Dictionary<int, RowError>? Errors => errors;

    /// <summary>By field, for every row so far.</summary>
    internal IReadOnlyDictionary<int, UnseenCategories>? Unseen => unseen;

    /// <summary>Appends rows in which every value is missing, and returns the index of the first.</summary>
    public int AddRows(int count = 1)
    {
        var first = AddUnsetRows(count);
        for (var field = 0; field < Schema.Fields.Length; field++)
        {
            Cells(field)[first..].Fill(double.NaN);
        }

        return first;
    }

    /// <summary>Appends rows that lie one after another, each with a number for every field in order.</summary>
    public void AddMatrix(ReadOnlySpan<float> values)
    {
        var width = Schema.Fields.Length;
        var count = Matrix.CountRows(values.Length, width);
        var first = AddUnsetRows(count);
        for (var row = 0; row < count; row += Matrix.TileRows)
        {
            var rows = Math.Min(Matrix.TileRows, count - row);
            for (var field = 0; field < width; field++)
            {
                SetFromMatrix(field, values[((row * width) + field)..], first + row, rows);
            }
        }
    }

    /// <summary>Appends the values of a row of another batch with the same schema.</summary>
    public void AddRowFrom(Batch source, int sourceRow)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(source.Schema, Schema);
        var row = AddRows();
        for (var field = 0; field < Schema.Fields.Length; field++)
        {
            Cells(field)[row] = source.Column(field)[sourceRow];
        }
    }

    /// <summary>Drops the rows but keeps their count and warnings, for an input that is read in parts.</summary>
    public void StartNextRows()
    {
        infinite = InfiniteValues.Find(this, infinite);
        EarlierRows += RowCount;
        RowCount = 0;
        errors = null;
    }

    /// <summary>Counts rows of the same input that were scored without this batch, which must be empty.</summary>
    internal void SkipRows(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(RowCount, 0);
        EarlierRows += count;
    }

    /// <summary>A field's values as the steps read them.</summary>
    public ReadOnlySpan<double> Column(int field) => Cells(field);

    /// <summary>Sets a number; NaN is a missing value.</summary>
    public void SetNumber(int row, int field, double value)
    {
        var type = Schema.Fields[field].Type;
        if (type == InputType.Number || double.IsNaN(value) || (type == InputType.Boolean && value is 0 or 1))
        {
            Cells(field)[row] = value;
        }
        else if (type == InputType.Boolean)
        {
            Reject(row, field, $"{CellText.Format(value)} is not true or false");
        }
        else if (Schema.Fields[field].Hashes is not null)
        {
            SetCategory(row, field, CategorySpellings.Plain(value));
        }
        else
        {
            var index = Schema.CategoryIndices[field]!.Find(value);
            SetCategory(row, field, index, index == CategoryIndex.NotFound ? CellText.Format(value) : "");
        }
    }

    /// <summary>Sets a field in <c>values.Length</c> rows, from <paramref name="firstRow"/> on.</summary>
    public void SetNumbers(int field, ReadOnlySpan<double> values, int firstRow = 0)
    {
        if (Schema.Fields[field].Type == InputType.Number)
        {
            values.CopyTo(Cells(field)[firstRow..]);
            return;
        }

        for (var row = 0; row < values.Length; row++)
        {
            SetNumber(firstRow + row, field, values[row]);
        }
    }

    /// <summary>As for doubles. A float is widened exactly, except that a category matches its shortest text.</summary>
    public void SetNumbers(int field, ReadOnlySpan<float> values, int firstRow = 0)
    {
        if (Schema.Fields[field].Type == InputType.Number)
        {
            Widen(values, Cells(field).Slice(firstRow, values.Length));
            return;
        }

        for (var row = firstRow; row < firstRow + values.Length; row++)
        {
            var value = values[row - firstRow];
            if (float.IsInteger(value) || float.IsNaN(value))
            {
                SetNumber(row, field, value);
            }
            else
            {
                SetText(row, field, value.ToString(CultureInfo.InvariantCulture));
            }
        }
    }

    public void SetBoolean(int row, int field, bool value) => SetText(row, field, value ? "true" : "false");

    /// <summary>
    /// Sets a value from text, read as the field's type. Blank text is a missing value, as in a CSV file; where that
    /// is not so, use <see cref="SetPresentText"/>.
    /// </summary>
    public void SetText(int row, int field, ReadOnlySpan<char> text)
    {
        var type = Schema.Fields[field].Type;
        if (type == InputType.Category)
        {
            SetCategoryOrMissing(row, field, text);
        }
        else if (Schema.Fields[field].ReadsBooleans && bool.TryParse(text, out var truth))
        {
            Cells(field)[row] = truth ? 1 : 0;
        }
        else if (CellText.TryParseNumber(text, out var number))
        {
            SetNumber(row, field, number);
        }
        else
        {
            var expected = type == InputType.Number ? "a number" : "true or false";
            Reject(row, field, $"{UserText.Quote(text)} is not {expected}");
        }
    }

    /// <summary>
    /// As <see cref="SetText(int, int, ReadOnlySpan{char})"/>, for a format that has a null, so that blank text is a
    /// category like any other. A model trained here still takes it as missing, as its training did.
    /// </summary>
    public void SetPresentText(int row, int field, ReadOnlySpan<char> text)
    {
        if (Schema.Fields[field] is { Type: InputType.Category, MatchesLoosely: false })
        {
            SetCategory(row, field, text);
        }
        else
        {
            SetText(row, field, text);
        }
    }

    public void SetText(int row, int field, ReadOnlySpan<byte> utf8)
    {
        var text = utf8.Length <= LongestStackText ? stackalloc char[utf8.Length] : new char[utf8.Length];
        SetText(row, field, text[..Encoding.UTF8.GetChars(utf8, text)]);
    }

    /// <summary>Marks a row as one that gets no prediction. Its first reason is kept.</summary>
    /// <param name="field">The field at fault, or null for the row as a whole.</param>
    public void Reject(int row, int? field, string reason)
    {
        var column = field is { } index ? Schema.Fields[index].Name : null;
        (errors ??= []).TryAdd(row, new RowError(EarlierRows + row + 1, column, reason));
    }

    public void Warn(string warning) => (warnings ??= []).Add(warning);

    /// <summary>Adds the schema's <see cref="InputSchema.BindingWarning"/> for these columns, if it has one.</summary>
    public void WarnOfBinding(IReadOnlyList<string> columns)
    {
        if (Schema.BindingWarning(columns) is { } warning)
        {
            Warn(warning);
        }
    }

    public void Dispose()
    {
        Pool.Return(cells);
        cells = [];
    }

    /// <summary>How many of a field's missing values, in every row so far, stand for unseen categories.</summary>
    internal long UnseenAsMissing(int field) => Schema.Fields[field].UnseenCategories == UnseenCategoryRule.Keep
        ? 0
        : unseen?.GetValueOrDefault(field)?.Rows ?? 0;

    private int AddUnsetRows(int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        Cancellation.ThrowIfCancellationRequested();
        var first = RowCount;
        if (count > capacity - first)
        {
            var mostRows = Limits.BatchValues.Value / Math.Max(1, Schema.Fields.Length);
            Grow(Math.Max((long)first + count, Math.Min(2L * capacity, mostRows)));
        }

        RowCount += count;
        return first;
    }

    private void SetFromMatrix(int field, ReadOnlySpan<float> values, int firstRow, int rows)
    {
        var width = Schema.Fields.Length;
        var column = Cells(field).Slice(firstRow, rows);
        if (Schema.Fields[field].Type == InputType.Number)
        {
            Matrix.CopyColumn(values, width, column);
            return;
        }

        // A value that is rejected leaves its cell as it was.
        column.Fill(double.NaN);
        for (var row = 0; row < rows; row++)
        {
            SetNumbers(field, values.Slice(row * width, 1), firstRow + row);
        }
    }

    private static void Widen(ReadOnlySpan<float> values, Span<double> column)
    {
        var narrow = MemoryMarshal.Cast<float, Vector<float>>(values);
        var wide = MemoryMarshal.Cast<double, Vector<double>>(column);
        for (var index = 0; index < narrow.Length; index++)
        {
            Vector.Widen(narrow[index], out wide[2 * index], out wide[(2 * index) + 1]);
        }

        for (var row = narrow.Length * Vector<float>.Count; row < values.Length; row++)
        {
            column[row] = values[row];
        }
    }

    private void SetCategoryOrMissing(int row, int field, ReadOnlySpan<char> text)
    {
        var mayBeMissing = text.IsWhiteSpace()
            || (Schema.CategoryIndices[field] is { MarkersAreMissing: true } && CellText.IsMissingMarker(text));
        if (!mayBeMissing || (!text.IsEmpty && Knows(field, text)))
        {
            SetCategory(row, field, text);
            return;
        }

        Cells(field)[row] = double.NaN;
        if (text.IsEmpty && KnowsEmptyText(field) && (fieldsWithEmptyText ??= []).Add(field))
        {
            Warn($"Column {UserText.Quote(Schema.Fields[field].Name)} has empty values, which were scored as " +
                "missing, but the model also knows the empty text as a category. JSON and Parquet tell them apart.");
        }
    }

    private bool Knows(int field, ReadOnlySpan<char> text) => Schema.Fields[field].Hashes?.Knows(text)
        ?? Schema.CategoryIndices[field]!.Find(text) != CategoryIndex.NotFound;

    private bool KnowsEmptyText(int field) => Schema.CategoryIndices[field]?.KnowsEmptyText ?? Knows(field, "");

    private void SetCategory(int row, int field, ReadOnlySpan<char> text)
    {
        if (Schema.Fields[field].Hashes is not { } hashes)
        {
            SetCategory(row, field, Schema.CategoryIndices[field]!.Find(text), text);
            return;
        }

        if (!hashes.TryFind(text, out var hash) && hashes.AreAll)
        {
            UnseenIn(field).Add(text);
        }

        Cells(field)[row] = hash;
    }

    private void SetCategory(int row, int field, int index, ReadOnlySpan<char> text)
    {
        if (index != CategoryIndex.NotFound)
        {
            Cells(field)[row] = index;
            return;
        }

        var input = Schema.Fields[field];
        Cells(field)[row] = input.UnseenCategories == UnseenCategoryRule.Keep ? input.Categories.Length : double.NaN;
        UnseenIn(field).Add(text);
        if (input.UnseenCategories == UnseenCategoryRule.Reject)
        {
            var known = UserText.List(input.Categories);
            Reject(row, field, $"{UserText.Quote(text)} is not one of the model's categories ({known})");
        }
    }

    private UnseenCategories UnseenIn(int field)
    {
        unseen ??= [];
        return unseen.TryGetValue(field, out var found) ? found : unseen[field] = new(Schema.Fields[field]);
    }

    private Span<double> Cells(int field) => cells.AsSpan(field * capacity, RowCount);

    private void Grow(long rows)
    {
        var grown = Rent(rows);
        for (var field = 0; field < Schema.Fields.Length; field++)
        {
            Cells(field).CopyTo(grown.AsSpan(field * (int)rows));
        }

        Pool.Return(cells);
        (cells, capacity) = (grown, (int)rows);
    }

    private double[] Rent(long rows) => ColumnMemory.Rent(rows, Schema.Fields.Length);
}

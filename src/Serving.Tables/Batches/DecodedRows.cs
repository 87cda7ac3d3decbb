using System.Buffers;
using System.Runtime.CompilerServices;
using Serving.Inference.Columns;
using Serving.Inference.Schema;

namespace Serving.Tables.Batches;

/// <summary>
/// Rows on their way to a batch. They can be read while the batch is being scored, and the one batch still numbers
/// every row and counts every unseen category. Setting a value here has the effect of <see cref="Batch"/>'s method of
/// the same name, on the last row.
/// </summary>
internal sealed class DecodedRows(InputSchema schema, KeptColumns kept)
{
    private const int WholeRow = -1;
    private const int TileRows = 64;

    // Row-major, so that the reader writes in order.
    private readonly ArrayBufferWriter<double> numbers = new();
    private readonly ArrayBufferWriter<char> texts = new();

    // All but the values of number fields, in order, since a row keeps its first fault.
    private readonly List<Entry> entries = [];
    private readonly int width = schema.Fields.Length;

    private readonly int[] numberFields =
        [.. Enumerable.Range(0, schema.Fields.Length).Where(field => schema.Fields[field].Type == InputType.Number)];

    private enum EntryKind
    {
        Number,
        Text,
        PresentText,
        Fault,
    }

    public int Count { get; private set; }

    public KeptColumns Kept => kept;

    public List<string> Warnings { get; } = [];

    public void Clear()
    {
        Count = 0;
        numbers.ResetWrittenCount();
        texts.ResetWrittenCount();
        entries.Clear();
        kept.Clear();
        Warnings.Clear();
    }

    /// <summary>Appends a row of missing values, and returns its cells for the number fields' values.</summary>
    public Span<double> AddRow()
    {
        var cells = numbers.GetSpan(width)[..width];
        cells.Fill(double.NaN);
        numbers.Advance(width);
        Count++;
        return cells;
    }

    public void SetNumber(Span<double> cells, int field, double value)
    {
        cells[field] = value;
        if (schema.Fields[field].Type != InputType.Number)
        {
            Add(EntryKind.Number, field, []);
        }
    }

    public void SetText(int field, ReadOnlySpan<char> text) => Add(EntryKind.Text, field, text);

    public void SetPresentText(int field, ReadOnlySpan<char> text) => Add(EntryKind.PresentText, field, text);

    public void Reject(int? field, string reason) => Add(EntryKind.Fault, field ?? WholeRow, reason);

    public void AppendTo(Batch batch)
    {
        var firstRow = batch.AddRows(Count);
        AppendNumbers(batch, firstRow);
        var unread = texts.WrittenSpan;
        foreach (var (kind, row, field, length) in entries)
        {
            switch (kind)
            {
                case EntryKind.Number:
                    batch.SetNumber(firstRow + row, field, numbers.WrittenSpan[(row * width) + field]);
                    break;
                case EntryKind.Text:
                    batch.SetText(firstRow + row, field, unread[..length]);
                    break;
                case EntryKind.PresentText:
                    batch.SetPresentText(firstRow + row, field, unread[..length]);
                    break;
                default:
                    batch.Reject(firstRow + row, field == WholeRow ? null : field, unread[..length].ToString());
                    break;
            }

            unread = unread[length..];
        }

        Warnings.ForEach(batch.Warn);
    }

    private void Add(EntryKind kind, int field, ReadOnlySpan<char> text)
    {
        entries.Add(new Entry(kind, Count - 1, field, text.Length));
        texts.Write(text);
    }

    // A few rows at a time, which stay in the cache while each of their columns is picked out.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AppendNumbers(Batch batch, int firstRow)
    {
        Span<double> tile = stackalloc double[TileRows];
        for (var start = 0; start < Count; start += TileRows)
        {
            var column = tile[..Math.Min(TileRows, Count - start)];
            var cells = numbers.WrittenSpan[(start * width)..];
            foreach (var field in numberFields)
            {
                for (var row = 0; row < column.Length; row++)
                {
                    column[row] = cells[(row * width) + field];
                }

                batch.SetNumbers(field, column, firstRow + start);
            }
        }
    }

    private readonly record struct Entry(EntryKind Kind, int Row, int Field, int TextLength);
}

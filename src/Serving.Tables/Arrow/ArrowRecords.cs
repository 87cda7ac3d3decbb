using Apache.Arrow.Compression;
using Apache.Arrow.Ipc;
using Serving.Common;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Tables.Batches;
using Serving.Tables.Records;

namespace Serving.Tables.Arrow;

/// <summary>The rows of an Arrow stream or file, holding one record batch at a time.</summary>
internal sealed class ArrowRecords : RecordReader
{
    private const int RowsCopiedAtOnce = 1024;

    // A column of nulls takes no space, but no large table is made of those alone.
    private const long MostRowsInByte = 1000;
    private const long LongestRun = 1 << 24;

    private const string NoEndWarning =
        "The Arrow stream has no end marker, so it may have been cut short. Close its writer before sending it.";

    private readonly ArrowMessages messages;
    private readonly ArrowStreamReader reader;
    private readonly ArrowType[] types;
    private readonly long mostRows;
    private ArrowColumn<MessageBuffers>[] columns = [];
    private long rowsInAll;
    private int rowCount;
    private int row;
    private int line;

    /// <param name="source">It must seek, and is left open.</param>
    public ArrowRecords(Stream source, TableOptions options)
    {
        messages = new ArrowMessages(source);
        var stream = new MessageStream(source, Guard(messages.All));
        var allocator = new LimitedAllocator(stream, source.Length, options.MaxBytes);
        reader = new ArrowStreamReader(stream, allocator, new CompressionCodecFactory(), leaveOpen: false);
        types = Guard(() => reader.Schema.FieldsList.Select(each => MessageBuffers.TypeOf(each.Name, each.DataType))
            .ToArray());
        mostRows = Math.Clamp(MostRowsInByte * source.Length, LongestRun, int.MaxValue);
        Names = RequireDistinct(Array.ConvertAll(types, type => type.Name ?? ""));
    }

    public override string[] Names { get; }

    public override int Line => line;

    public override bool MoveNext()
    {
        for (row++; row >= rowCount; row = 0)
        {
            if (!Guard(TryReadRecordBatch))
            {
                return false;
            }
        }

        line++;
        return true;
    }

    public override Cell CellAt(int column)
    {
        try
        {
            return columns[column].CellAt(row);
        }
        catch (InvalidDataException error)
        {
            throw Refusal(error);
        }
    }

    /// <summary>Adds every row to a batch, a column at a time, in place of going through the rows.</summary>
    public void CopyTo(Batch batch, int maxRows)
    {
        var positions = HeaderBinding.Bind(this, batch.Schema, keep: []);
        while (Guard(TryReadRecordBatch))
        {
            var firstRow = rowCount <= maxRows - batch.RowCount ? batch.AddRows(rowCount)
                : throw RowLimit.Exceeded(maxRows);
            foreach (var (field, position) in positions.Index())
            {
                CopyColumn(columns[position], batch, field, firstRow);
            }
        }

        Warnings.ForEach(batch.Warn);
    }

    public override void Dispose() => reader.Dispose();

    // Apache.Arrow reports damage with exceptions of many types, the plain one among them.
    private static T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (error is not (InvalidInputException or OutOfMemoryException or IOException)
            || error is EndOfStreamException)
        {
            throw Refusal(error);
        }
    }

    private static InvalidInputException Refusal(Exception error) => new(
        error is NotSupportedException
            ? $"The Arrow data has what cannot be read: {error.Message.TrimEnd('.')}. Write it with other settings."
            : $"The Arrow data is damaged or cut short. {error.Message} Copy or write it again.",
        error);

    private void CopyColumn(ArrowColumn<MessageBuffers> column, Batch batch, int field, int firstRow)
    {
        try
        {
            for (var first = 0; first < rowCount; first += RowsCopiedAtOnce)
            {
                batch.Cancellation.ThrowIfCancellationRequested();
                column.CopyTo(batch, field, firstRow + first, Math.Min(RowsCopiedAtOnce, rowCount - first), first, 1);
            }
        }
        catch (InvalidDataException error)
        {
            throw Refusal(error);
        }
    }

    private bool TryReadRecordBatch()
    {
        rowCount = 0;
        if (reader.ReadNextRecordBatch() is not { } next)
        {
            Warnings.AddRange(messages.HasEndMarker ? [] : [NoEndWarning]);
            return false;
        }

        Damage.Unless((rowsInAll += next.Length) <= mostRows, "It counts more rows than it could hold.");
        Damage.Unless(
            next.ColumnCount == types.Length && next.Arrays.All(array => array.Length == next.Length),
            "Its columns do not all have its rows.");
        columns = [.. types.Zip(next.Arrays, (type, array) => new ArrowColumn<MessageBuffers>(type, new(array.Data)))];
        rowCount = next.Length;
        return true;
    }
}

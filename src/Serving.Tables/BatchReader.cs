using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Tables.Batches;
using Serving.Tables.Records;

namespace Serving.Tables;

/// <summary>
/// Reads a data file against a model's schema, some rows at a time. A bad row is rejected in its place; a fault of
/// the whole file throws <see cref="InvalidInputException"/>.
/// </summary>
public sealed class BatchReader : IDisposable
{
    private const int CellsAtOnce = 2048;

    // A pipe may never send the rest of the rows that were being read ahead.
    private static readonly TimeSpan LongestWaitToClose = TimeSpan.FromSeconds(1);

    private readonly DataSource source;
    private readonly RecordReader file;
    private readonly InputSchema schema;
    private readonly RowDecoder decoder;
    private DecodedRows rows;
    private Task? readingAhead;

    /// <summary>Reads the header and binds it to the schema. The reader takes over the source.</summary>
    internal BatchReader(DataSource source, InputSchema schema, IReadOnlyList<string>? keep = null)
    {
        this.source = source;
        this.schema = schema;
        file = source.Open();
        decoder = new RowDecoder(file, schema, source.Options, keep ?? []);
        Kept = new KeptColumns(decoder.KeptNames);
        rows = NewRows();
    }

    /// <summary>The kept cells of the rows that were read last.</summary>
    public KeptColumns Kept { get; }

    /// <summary>The names of all the file's columns.</summary>
    public IReadOnlyList<string> ColumnNames => file.Names;

    /// <summary>Opens a file in any format, a Parquet folder, or standard input for <c>-</c>.</summary>
    /// <param name="keep">Columns whose text goes to <see cref="Kept"/>.</param>
    public static BatchReader Open(
        string path, InputSchema schema, TableOptions options, IReadOnlyList<string>? keep = null) =>
        Open(DataSource.Of(path, options.For(schema)), schema, keep);

    /// <summary>Reads any format from the stream's position, and leaves it open.</summary>
    public static BatchReader Open(
        Stream stream, InputSchema schema, TableOptions options, IReadOnlyList<string>? keep = null) =>
        Open(DataSource.Of(stream, options.For(schema)), schema, keep);

    /// <summary>Replaces the batch's rows with the next ones, and adds any warnings. False if none is left.</summary>
    public bool Read(Batch batch, int maxRows)
    {
        RequireFit(batch, maxRows);
        StartNextRows(batch);
        var rowsAtOnce = 1 + (CellsAtOnce / Math.Max(1, schema.Fields.Length));
        do
        {
            decoder.Read(rows, Math.Min(rowsAtOnce, maxRows - batch.RowCount));
            AppendRows(batch);
        }
        while (rows.Count == rowsAtOnce && batch.RowCount < maxRows);

        return batch.RowCount > 0;
    }

    /// <summary>
    /// Gives the batch once after each <see cref="Read"/> that finds rows, to the end of the file. While the caller
    /// works on it, another thread reads the next rows. A fault is thrown only when its rows are asked for.
    /// </summary>
    public IEnumerable<Batch> ReadAhead(Batch batch, int maxRows)
    {
        RequireFit(batch, maxRows);
        var spare = NewRows();
        Task Start(DecodedRows next) => Task.Run(() => decoder.Read(next, maxRows));
        readingAhead = Start(rows);
        while (readingAhead is not null)
        {
            readingAhead.GetAwaiter().GetResult();
            readingAhead = rows.Count == maxRows ? Start(spare) : null;
            StartNextRows(batch);
            AppendRows(batch);
            (rows, spare) = (spare, rows);
            if (batch.RowCount > 0)
            {
                yield return batch;
            }
        }
    }

    public void Dispose()
    {
        if (readingAhead is not null)
        {
            Task.WaitAny([readingAhead], LongestWaitToClose);
        }

        file.Dispose();
        source.Dispose();
    }

    /// <summary>As <see cref="Read"/>, for a request, of which no row may be left over.</summary>
    internal bool ReadAll(Batch batch, int maxRows) =>
        Read(batch, maxRows) && (decoder.MoveNext() ? throw RowLimit.Exceeded(maxRows) : true);

    private static BatchReader Open(DataSource source, InputSchema schema, IReadOnlyList<string>? keep)
    {
        try
        {
            return new BatchReader(source, schema, keep);
        }
        catch
        {
            source.Dispose();
            throw;
        }
    }

    private void RequireFit(Batch batch, int maxRows)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(maxRows);
        ArgumentOutOfRangeException.ThrowIfNotEqual(batch.Schema, schema);
    }

    private DecodedRows NewRows() => new(schema, new KeptColumns(Kept.Names));

    private void StartNextRows(Batch batch)
    {
        batch.StartNextRows();
        Kept.Clear();
    }

    private void AppendRows(Batch batch)
    {
        rows.AppendTo(batch);
        Kept.AddRange(rows.Kept);
    }
}

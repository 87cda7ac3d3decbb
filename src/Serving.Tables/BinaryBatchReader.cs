using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Tables.Arrow;
using Serving.Tables.Parquet;

namespace Serving.Tables;

/// <summary>Reads a request that is Arrow's stream or file, or a Parquet file.</summary>
public static class BinaryBatchReader
{
    public static bool Recognises(ReadOnlySpan<byte> start) =>
        ArrowMessages.IsStart(start) || ParquetPart.IsStart(start);

    /// <summary>Reads a whole request into an empty batch.</summary>
    /// <param name="stream">It must seek, and is left open.</param>
    /// <exception cref="InvalidInputException">The request cannot be read, or has too many rows.</exception>
    public static void ReadAll(Stream stream, Batch batch, TableOptions options, int maxRows)
    {
        using var source = DataSource.Of(stream, options);
        using var records = source.Open();
        if (records is ArrowRecords arrow)
        {
            arrow.CopyTo(batch, maxRows);
            return;
        }

        using var reader = new BatchReader(source, batch.Schema);
        reader.ReadAll(batch, maxRows);
    }
}

using Serving.Inference;
using Serving.Inference.Columns;

namespace Serving.Tables.Csv;

/// <summary>Reads a CSV request. It reads synchronously, never seeks, and leaves the stream open.</summary>
public static class CsvBatchReader
{
    /// <summary>Reads a whole request into an empty batch. Unlike a file to score, it must have a row.</summary>
    public static void ReadAll(Stream stream, Batch batch, TableOptions? options = null, int maxRows = int.MaxValue)
    {
        var source = DataSource.OfCsv(stream, (options ?? new TableOptions()).For(batch.Schema));
        using var reader = new BatchReader(source, batch.Schema);
        if (!reader.ReadAll(batch, maxRows))
        {
            throw new InvalidInputException("The CSV has a header but no rows. Send at least one row below it.")
            {
                LacksData = true,
            };
        }
    }
}

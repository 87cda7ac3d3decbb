using Serving.Inference;
using Serving.Tables.Columns;
using Serving.Tables.Filters;
using Serving.Tables.Json;
using Serving.Tables.Records;

namespace Serving.Tables;

/// <summary>
/// Checks that a file has the columns that the options name, with little work. A mistake throws
/// <see cref="InvalidInputException"/>. A file passes if its columns cannot be found within 64 MiB.
/// </summary>
public static class TableHeader
{
    // JSON Lines and zips of Parquet show their columns only when they are read whole.
    private const long MostBytes = 64 << 20;

    public static void Check(string path, TableOptions options)
    {
        if (Directory.Exists(path))
        {
            using var folder = DataSource.Of(path, options);
            Check(folder);
        }
        else if (new FileInfo(path).Length > 0)
        {
            // A pipe has no length, and opening it would wait for a writer.
            using var file = DataFile.Open(path);
            Check(file, options);
        }
    }

    /// <param name="file">At its start. It must seek, and is left open.</param>
    public static void Check(Stream file, TableOptions options)
    {
        var start = new PeekedStream(file, DataSource.PeekedBytes).Start;
        var readsFar = !BinaryBatchReader.Recognises(start)
            && (DataSource.IsZip(start) || JsonRecords.IsStart(start, options));
        file.Position = 0;
        using var source = readsFar ? TryOpen(file, options) : DataSource.Of(file, options);
        if (source is not null)
        {
            Check(source);
        }
    }

    // A full reading will tell a file that is only large from one that is damaged.
    private static DataSource? TryOpen(Stream file, TableOptions options)
    {
        try
        {
            return DataSource.OfHeader(file, options with { MaxBytes = MostBytes });
        }
        catch (InvalidInputException error) when (!error.LacksData)
        {
            return null;
        }
    }

    private static void Check(DataSource source)
    {
        using var file = source.Open();
        ColumnChoice.Choose(file, source.Options);
        if (!string.IsNullOrWhiteSpace(source.Options.Filter))
        {
            new FilterParser(source.Options.Filter, file).Parse();
        }
    }
}

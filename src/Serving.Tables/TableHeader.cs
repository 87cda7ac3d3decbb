using Serving.Inference;
using Serving.Tables.Columns;
using Serving.Tables.Filters;
using Serving.Tables.Json;
using Serving.Tables.Parquet;
using Serving.Tables.Records;

namespace Serving.Tables;

/// <summary>
/// Checks that a file has the columns that the options name, without reading its rows. JSON Lines, workbooks and zips
/// would have to be read whole, so they pass. A mistake throws <see cref="InvalidInputException"/>.
/// </summary>
public static class TableHeader
{
    public static void Check(byte[] content, TableOptions options) =>
        Check(new MemoryStream(content, writable: false), options);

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

    private static void Check(Stream file, TableOptions options)
    {
        var start = new PeekedStream(file, DataSource.PeekedBytes).Start;
        if (ParquetPart.IsStart(start) || !(DataSource.IsZip(start) || JsonRecords.IsStart(start, options)))
        {
            file.Position = 0;
            using var source = DataSource.Of(file, options);
            Check(source);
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

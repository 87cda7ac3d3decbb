using System.IO.Compression;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Tables.Csv;
using Serving.Tables.Excel;
using Serving.Tables.Json;
using Serving.Tables.Parquet;
using Serving.Tables.Records;

namespace Serving.Tables;

/// <summary>Data in a format that is detected from its content, to be read one pass after another.</summary>
internal sealed class DataSource(TableOptions options) : IDisposable
{
    // Enough for the start of the text, even through gzip.
    public const int PeekedBytes = 1 << 16;

    private readonly Stack<IDisposable> owned = [];
    private Func<RecordReader>? open;

    public TableOptions Options => options;

    /// <param name="rereads">Whether there will be several passes. If not, CSV from a pipe is streamed.</param>
    public static DataSource Of(string path, TableOptions options, bool rereads = false) => Create(
        options,
        source => Directory.Exists(path)
            ? source.WithoutSheets(ParquetRecords.Of(ParquetFolder.PartsOf(path)))
            : source.Detect(source.Own(DataFile.Open(path)), rereads));

    /// <summary>Reads from the stream's position, and leaves it open.</summary>
    public static DataSource Of(Stream stream, TableOptions options) =>
        Create(options, source => source.Detect(stream, rereads: true));

    /// <summary>For one pass over a stream that can only be CSV.</summary>
    public static DataSource OfCsv(Stream stream, TableOptions options) =>
        Create(options, _ => () => new CsvFile(stream, options));

    public static bool IsZip(ReadOnlySpan<byte> start) => start is [0x50, 0x4B, 3, 4, ..];

    /// <summary>Starts a pass, which ends any earlier one.</summary>
    public RecordReader Open() => open!();

    public void Dispose()
    {
        while (owned.TryPop(out var resource))
        {
            resource.Dispose();
        }
    }

    private static DataSource Create(TableOptions options, Func<DataSource, Func<RecordReader>> prepare)
    {
        var source = new DataSource(options);
        try
        {
            source.open = prepare(source);
            return source;
        }
        catch
        {
            source.Dispose();
            throw;
        }
    }

    private Func<RecordReader> Detect(Stream stream, bool rereads)
    {
        var isWhole = stream.CanSeek && stream.Position == 0;
        var peeked = new PeekedStream(stream, PeekedBytes);
        var isZip = IsZip(peeked.Start);
        var isParquet = ParquetPart.IsStart(peeked.Start);
        var isJson = !isZip && !isParquet && JsonRecords.IsStart(peeked.Start, options);
        if (!rereads && !isZip && !isParquet && !isJson)
        {
            return WithoutSheets(() => new CsvFile(peeked, options));
        }

        var file = isWhole ? stream : Own(DataFile.CopyToTemporary(peeked));
        Stream Rewound()
        {
            file.Position = 0;
            return file;
        }

        return isZip ? DetectInZip(Rewound()) : WithoutSheets(
            isParquet ? ParquetRecords.Of([new ParquetLocation("", () => file, IsShared: true)])
            : isJson ? JsonRecords.Of(Rewound, options)
            : () => new CsvFile(Rewound(), options));
    }

    private Func<RecordReader> DetectInZip(Stream file)
    {
        try
        {
            var zip = Own(new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true));
            var isWorkbook = zip.GetEntry("[Content_Types].xml") is not null;
            var limit = Math.Min(options.MaxBytes, isWorkbook ? Sheet.MostUnpackedBytes : long.MaxValue);
            if (zip.Entries.Sum(entry => (double)entry.Length) > limit)
            {
                throw new InvalidInputException(
                    $"The input unpacks to over {UserText.Count(limit, "byte")}. Save it as CSV, or with fewer rows.");
            }

            return isWorkbook
                ? SheetRecords.Of(Sheet.Load(file, options.Sheet))
                : WithoutSheets(ParquetRecords.Of(ParquetFolder.PartsOf(zip)));
        }
        catch (InvalidDataException error)
        {
            throw new InvalidInputException("The Excel workbook or zip is damaged. Copy it again.", error);
        }
    }

    private Func<RecordReader> WithoutSheets(Func<RecordReader> start) => options.Sheet is null
        ? start
        : throw new InvalidInputException("A sheet was named (--sheet), but the input is not an xlsx workbook.");

    private T Own<T>(T resource)
        where T : IDisposable
    {
        owned.Push(resource);
        return resource;
    }
}

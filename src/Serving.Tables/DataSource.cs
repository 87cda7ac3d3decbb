using System.IO.Compression;
using System.IO.Hashing;
using Serving.Common;
using Serving.Inference;
using Serving.Inference.Files;
using Serving.Inference.Schema;
using Serving.Tables.Arrow;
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

    /// <summary>As <see cref="Of(Stream, TableOptions)"/>, but a pass need not go far below the header.</summary>
    public static DataSource OfHeader(Stream stream, TableOptions options) =>
        Create(options, source => source.Detect(stream, rereads: true, isForHeader: true));

    public static bool IsZip(ReadOnlySpan<byte> start) => start is [0x50, 0x4B, 3, 4, ..];

    /// <summary>Starts a pass, which ends any earlier one.</summary>
    public RecordReader Open()
    {
        var file = open!();
        if (file.Names.Length <= Limits.Columns.Value)
        {
            return file;
        }

        file.Dispose();
        throw new InvalidInputException(Limits.Columns.Exceeded($"The {file.Subject}"));
    }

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

    private Func<RecordReader> Detect(Stream stream, bool rereads, bool isForHeader = false)
    {
        var isWhole = stream.CanSeek && stream.Position == 0;
        var peeked = new PeekedStream(stream, PeekedBytes);
        var isZip = IsZip(peeked.Start);
        var isParquet = ParquetPart.IsStart(peeked.Start);
        var isArrow = ArrowMessages.IsStart(peeked.Start);
        var isText = !isZip && !isParquet && !isArrow;
        var isJson = isText && JsonRecords.IsStart(peeked.Start, options);
        if (!rereads && isText && !isJson)
        {
            return WithoutSheets(() => new CsvFile(peeked, options));
        }

        var file = isWhole ? stream : Own(DataFile.CopyToTemporary(peeked));
        Stream Rewound()
        {
            file.Position = 0;
            return file;
        }

        if (options.IsForTraining && Gzip.IsStart(peeked.Start))
        {
            Gzip.RequireUsualSize(Rewound(), Limits.UnpackedBytes);
        }

        return isZip ? DetectInZip(Rewound(), isForHeader) : WithoutSheets(
            isParquet ? ParquetRecords.Of([new ParquetLocation("", () => file, IsShared: true)])
            : isArrow ? () => new ArrowRecords(file, options)
            : isJson ? JsonRecords.Of(Rewound, options)
            : () => new CsvFile(Rewound(), options));
    }

    private Func<RecordReader> DetectInZip(Stream file, bool isForHeader)
    {
        try
        {
            Limits.ArchiveEntries.RequireOfInput(ZipEntries.Count(file), "The zip");
            var zip = Own(new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true));
            var isWorkbook = zip.GetEntry("[Content_Types].xml") is not null;
            if (isWorkbook && isForHeader)
            {
                return SheetChoice.Load(zip, options, HeaderSearch.SampledRecords);
            }

            // A Parquet folder is zipped as it is for its run to keep, and its files are read one at a time.
            RequireSound(zip, options.MaxBytes, freeBytes: isWorkbook ? 0 : file.Length);
            return isWorkbook
                ? SheetChoice.Load(zip, options, int.MaxValue)
                : WithoutSheets(ParquetRecords.Of(ParquetFolder.PartsOf(zip)));
        }
        catch (Exception error) when (error is InvalidDataException or NotSupportedException)
        {
            throw new InvalidInputException("The Excel workbook or zip is damaged. Copy it again.", error);
        }
    }

    // ZipArchive does not verify checksums, and a flipped bit could change a value.
    private static void RequireSound(ZipArchive zip, long mostBytes, long freeBytes)
    {
        var bytes = zip.Entries.Sum(entry => (double)entry.Length);
        Limits.UnpackedBytes.RequireOfInput(bytes - freeBytes, "What the workbook or zip unpacks to");
        if (bytes > mostBytes)
        {
            throw new InvalidInputException(
                $"The input unpacks to over {UserText.Count(mostBytes, "byte")}. Save it as CSV, or with fewer rows.");
        }

        foreach (var entry in zip.Entries)
        {
            using var content = entry.Open();
            var checksum = new Crc32();
            checksum.Append(content);
            Damage.Unless(checksum.GetCurrentHashAsUInt32() == entry.Crc32, "A file does not match its checksum.");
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

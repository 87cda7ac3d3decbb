using System.Buffers;
using System.IO.Compression;
using System.Text;
using System.Text.Unicode;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Tables.Records;

/// <summary>Turns a file's bytes into text in one pass: unpacks gzip and finds the encoding.</summary>
internal sealed class TextDecoder : IDisposable
{
    /// <summary>A noncharacter that stands for invalid bytes, which matter only in a cell that is read.</summary>
    public const char Undecodable = '\uFDD0';

    private const int ChunkBytes = 4096;
    private const int LongestSequence = 4;

    private readonly byte[] bytes = new byte[ChunkBytes + LongestSequence];
    private readonly char[] chars = new char[ChunkBytes + (2 * LongestSequence)];
    private readonly GZipStream? unpacked;
    private readonly PeekedStream source;
    private readonly Action<string> warn;
    private readonly TableOptions options;
    private long bytesRead;

    // Null while the file has been ASCII, which reads the same as UTF-8 and as Windows-1252.
    private Decoder? decoder;

    public TextDecoder(Stream stream, TableOptions options, Action<string> warn)
    {
        this.warn = warn;
        this.options = options;
        source = new PeekedStream(stream);
        if (Gzip.IsStart(source.Start))
        {
            unpacked = new GZipStream(source, CompressionMode.Decompress);
            try
            {
                source = new PeekedStream(unpacked);
            }
            catch (InvalidDataException exception)
            {
                throw Gzip.Damaged(exception);
            }
        }

        RefuseOtherFormats(source.Start);
        decoder = (MarkedEncoding(source.Start) ?? options.Encoding) is { } name ? DecoderFor(name) : null;
    }

    /// <summary>The next part of the text, valid until the next call. Empty at the end.</summary>
    public ReadOnlyMemory<char> Read()
    {
        var count = Fill(bytes.AsSpan(0, ChunkBytes));
        if (decoder is null && !Ascii.IsValid(bytes.AsSpan(0, count)))
        {
            // The first sequence that is not ASCII may cross the end of the chunk.
            count += Fill(bytes.AsSpan(count, LongestSequence));
            decoder = DecoderFor(GuessEncoding(bytes.AsSpan(0, count)));
        }

        var chunk = bytes.AsSpan(0, count);
        var length = decoder?.GetChars(chunk, chars, count < ChunkBytes) ?? Encoding.ASCII.GetChars(chunk, chars);
        return chars.AsMemory(0, length);
    }

    public void Dispose() => unpacked?.Dispose();

    private int Fill(Span<byte> buffer)
    {
        try
        {
            var count = source.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
            bytesRead += count;
            return bytesRead <= options.MaxBytes ? count : throw new InvalidInputException(
                $"The input is over the limit of {UserText.Count(options.MaxBytes, "byte")}. " +
                "Send fewer rows at a time.");
        }
        catch (InvalidDataException exception)
        {
            throw Gzip.Damaged(exception);
        }
    }

    private string GuessEncoding(ReadOnlySpan<byte> chunk)
    {
        var isLast = chunk.Length < bytes.Length;
        var status = Utf8.ToUtf16(chunk, chars, out var valid, out _, replaceInvalidSequences: false, isLast);
        if (status != OperationStatus.InvalidData || !Ascii.IsValid(chunk[..valid]))
        {
            return "utf-8";
        }

        warn("The file is not UTF-8, so it was read as Windows-1252. " +
            $"If that is wrong, save it as UTF-8 or name its encoding with {options.Spell("encoding")}.");
        return "windows-1252";
    }

    // Without a mark, UTF-16 shows in the zero bytes of the first line's ASCII characters.
    private static string? MarkedEncoding(ReadOnlySpan<byte> start) => start switch
    {
        [0xEF, 0xBB, 0xBF, ..] => "utf-8",
        [0xFF, 0xFE, 0, 0, ..] => "utf-32",
        [0, 0, 0xFE, 0xFF, ..] => "utf-32BE",
        [0xFF, 0xFE, ..] or [> 0, 0, > 0, 0, ..] => "utf-16",
        [0xFE, 0xFF, ..] or [0, > 0, 0, > 0, ..] => "utf-16BE",
        _ => null,
    };

    private static void RefuseOtherFormats(ReadOnlySpan<byte> start)
    {
        var format = start switch
        {
            [0x50, 0x4B, 3, 4, ..] => "a zip archive or an Excel workbook",
            [0xD0, 0xCF, 0x11, 0xE0, ..] => "an Excel workbook",
            [0x50, 0x41, 0x52, 0x31, 0x15, ..] => "a Parquet file",
            _ when Arrow.ArrowMessages.IsStart(start) => "Arrow data",
            _ => null,
        };
        if (format is not null)
        {
            throw new InvalidInputException($"The input is {format}, not CSV. Save the table as CSV.");
        }
    }

    private Decoder DecoderFor(string name)
    {
        var fallback = new DecoderReplacementFallback(Undecodable.ToString());
        try
        {
            Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
            return Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, fallback).GetDecoder();
        }
        catch (Exception exception) when (exception is ArgumentException or NotSupportedException)
        {
            throw new InvalidInputException(
                $"The encoding {UserText.Quote(name)} is not known. " +
                $"Give {options.Spell("encoding")} a name such as utf-8, utf-16, windows-1252 or shift_jis.",
                exception);
        }
    }
}

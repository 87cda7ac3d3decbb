using System.IO.Compression;
using K4os.Compression.LZ4.Streams;
using Serving.Formats.Sources;
using Serving.Inference;

namespace Serving.Formats.Python;

/// <summary>The object in a file that pickle, cloudpickle, joblib or skops wrote, as data.</summary>
/// <param name="Kind">What the file is, for a message.</param>
/// <param name="Size">Its bytes once unpacked, which bound the work that it can ask for.</param>
internal sealed record PythonFile(object? Root, string Kind, long Size)
{
    /// <summary>A pickle, or one of the streams in which joblib compresses one. Gzip has been undone before.</summary>
    public static bool Recognises(ReadOnlySpan<byte> content) =>
        PickleReader.Recognises(content) || IsZlib(content) || IsLz4(content) || IsOtherCompression(content);

    public static PythonFile Read(byte[] content)
    {
        InvalidModelException.ThrowUnless(
            !IsOtherCompression(content),
            "The file is compressed with bz2, xz or lzma, or by a joblib older than 0.10. " +
            "Save it with joblib.dump(model, path, compress=3).");
        ReadOnlyMemory<byte> pickle =
            IsZlib(content) ? Unpacker.ReadAll(new ZLibStream(new MemoryStream(content), CompressionMode.Decompress))
            : IsLz4(content) ? Unpacker.ReadAll(LZ4Stream.Decode(new MemoryStream(content)))
            : content;
        return new PythonFile(new PickleReader(new PickleBytes(pickle)).Read(), "pickle", pickle.Length);
    }

    private static bool IsZlib(ReadOnlySpan<byte> content) => content is [0x78, 0x01 or 0x5e or 0x9c or 0xda, ..];

    private static bool IsLz4(ReadOnlySpan<byte> content) => content is [0x04, 0x22, 0x4d, 0x18, ..];

    private static bool IsOtherCompression(ReadOnlySpan<byte> content) =>
        content.StartsWith("BZh"u8) || content.StartsWith("ZF0x"u8)
        || content is [0xfd, 0x37, 0x7a, ..] or [0x5d, 0, 0, ..];
}

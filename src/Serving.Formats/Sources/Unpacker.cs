using System.IO.Compression;
using System.IO.Hashing;
using Serving.Common;
using Serving.Inference;

namespace Serving.Formats.Sources;

/// <summary>Unpacks zip entries and gzip files into memory, checked and within a limit.</summary>
internal static class Unpacker
{
    // Deflate needs at least two bits for each 258 bytes.
    private const int MostDeflation = 1032;

    public static bool IsZip(ReadOnlySpan<byte> content) => content is [(byte)'P', (byte)'K', 3 or 5, 4 or 6, ..];

    public static bool IsGzip(ReadOnlySpan<byte> content) => content is [0x1f, 0x8b, ..];

    public static byte[] Gunzip(byte[] content) =>
        ReadAll(new GZipStream(new MemoryStream(content), CompressionMode.Decompress));

    /// <summary>Reads a stream that decompresses, and closes it.</summary>
    public static byte[] ReadAll(Stream source) => Guard(() =>
    {
        using var packed = source;
        using var unpacked = new MemoryStream();
        var buffer = new byte[1 << 16];
        while (packed.Read(buffer) is > 0 and var count)
        {
            RequireWithinLimit(unpacked.Length + count);
            unpacked.Write(buffer, 0, count);
        }

        return unpacked.ToArray();
    });

    // ZipArchive does not verify checksums, and a flipped bit could change a weight.
    public static byte[] Read(ZipArchiveEntry entry) => Guard(() =>
    {
        using var packed = entry.Open();
        Damage.Unless(entry.Length / MostDeflation <= entry.CompressedLength, "A file is larger than it can be.");
        var content = new byte[entry.Length];
        packed.ReadExactly(content);
        return Crc32.HashToUInt32(content) == entry.Crc32
            ? content
            : throw new InvalidDataException("A file does not match its checksum.");
    });

    public static void RequireWithinLimit(double bytes) =>
        Limits.UnpackedBytes.RequireOfModel(bytes < 0 ? double.MaxValue : bytes, "The size of the model's files");

    public static T Guard<T>(Func<T> unpack)
    {
        try
        {
            return unpack();
        }
        catch (Exception error) when (error is InvalidDataException or IOException or NotSupportedException)
        {
            throw new InvalidModelException($"The archive is damaged, cut short or encrypted: {error.Message}", error);
        }
    }
}

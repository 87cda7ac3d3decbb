using System.Buffers.Binary;
using System.IO.Compression;
using K4os.Compression.LZ4;
using Snappier;
using ZstdSharp;

namespace Serving.Common.Parquet;

internal enum Codec : long
{
    None,
    Snappy,
    Gzip,
    Lzo,
    Brotli,
    HadoopLz4,
    Zstandard,
    Lz4,
}

/// <summary>Unpacks pages into one buffer, so that each page replaces the one before.</summary>
internal sealed class Decompressor(Codec codec, RowGroup group)
{
    // No block of Snappy or LZ4 grows by more. The other codecs' buffer grows from there as their bytes come.
    private const long MostBlockExpansion = 256;

    private byte[] buffer = [];

    public ArraySegment<byte> Unpack(ArraySegment<byte> packed, long length)
    {
        if (codec == Codec.None || length == 0)
        {
            Damage.Unless(length == 0 || length == packed.Count, "A page has two sizes.");
            return packed[..(int)length];
        }

        Damage.Unless(length > 0 && length <= Array.MaxLength && packed.Count > 0, "A page has the wrong size.");
        try
        {
            Grow((int)Math.Min(length, MostBlockExpansion * packed.Count));
            Damage.Unless(TryUnpack(packed, (int)length), "A page does not unpack to its size.");
            group.File.CountUnpacked(length);
            return new(buffer, 0, (int)length);
        }
        catch (Exception error) when (error is ZstdException or InvalidOperationException or EndOfStreamException)
        {
            throw new InvalidDataException("A page cannot be unpacked.", error);
        }
    }

    private static bool TrySnappy(ReadOnlySpan<byte> packed, Span<byte> page) =>
        Snappy.GetUncompressedLength(packed) == page.Length && Snappy.Decompress(packed, page) == page.Length;

    // A frame is its unpacked length and then blocks, each after its own packed length.
    private static bool TryHadoopLz4(ReadOnlySpan<byte> packed, Span<byte> page)
    {
        var leftInFrame = 0;
        while (BinaryPrimitives.TryReadInt32BigEndian(packed, out var length) && length >= 0 && leftInFrame >= 0)
        {
            packed = packed[sizeof(int)..];
            if (leftInFrame == 0)
            {
                leftInFrame = length;
                continue;
            }

            var unpacked = length <= packed.Length ? LZ4Codec.Decode(packed[..length], page) : -1;
            if (unpacked <= 0)
            {
                return false;
            }

            packed = packed[length..];
            page = page[unpacked..];
            leftInFrame -= unpacked;
        }

        return packed.IsEmpty && page.IsEmpty && leftInFrame == 0;
    }

    private bool TryUnpack(ArraySegment<byte> packed, int length)
    {
        var page = buffer.AsSpan(0, Math.Min(length, buffer.Length));
        MemoryStream Source() => new(packed.Array!, packed.Offset, packed.Count);
        return codec switch
        {
            Codec.Snappy => page.Length == length && TrySnappy(packed, page),
            Codec.Lz4 => LZ4Codec.Decode(packed, page) == length,

            // Some writers gave this codec's number to bare blocks.
            Codec.HadoopLz4 =>
                page.Length == length && (TryHadoopLz4(packed, page) || LZ4Codec.Decode(packed, page) == length),
            Codec.Gzip => TryRead(new GZipStream(Source(), CompressionMode.Decompress), length),
            Codec.Brotli => TryRead(new BrotliStream(Source(), CompressionMode.Decompress), length),
            Codec.Zstandard => TryRead(new DecompressionStream(Source()), length),
            _ => throw new NotSupportedException(codec == Codec.Lzo ? "LZO compression" : "an unknown compression"),
        };
    }

    private bool TryRead(Stream unpacking, int length)
    {
        using var stream = unpacking;
        for (var filled = 0; filled < length; filled = Math.Min(length, buffer.Length))
        {
            Grow((int)Math.Min(length, 2L * filled));
            stream.ReadExactly(buffer.AsSpan(filled..Math.Min(length, buffer.Length)));
        }

        return stream.ReadByte() < 0;
    }

    private void Grow(int length)
    {
        if (length > buffer.Length)
        {
            group.Reserve(length - buffer.Length);
            Array.Resize(ref buffer, length);
        }
    }
}

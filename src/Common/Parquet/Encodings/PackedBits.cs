using System.Buffers.Binary;

namespace Serving.Common.Parquet.Encodings;

/// <summary>Unsigned numbers of one width, up to 64 bits, packed from each byte's lowest bit.</summary>
internal static class PackedBits
{
    public static ulong At(ReadOnlySpan<byte> bytes, long index, int width)
    {
        var bit = index * width;
        Damage.Unless(bit + width <= 8L * bytes.Length, "A page has too few values.");
        var rest = bytes[(int)(bit / 8)..];
        var shift = (int)(bit % 8);
        return shift + width < 64 && BinaryPrimitives.TryReadUInt64LittleEndian(rest, out var word)
            ? (word >> shift) & ((1UL << width) - 1)
            : (ulong)((ReadPadded(rest) >> shift) & ((UInt128.One << width) - 1));
    }

    private static UInt128 ReadPadded(ReadOnlySpan<byte> bytes)
    {
        Span<byte> padded = stackalloc byte[16];
        bytes[..Math.Min(bytes.Length, padded.Length)].CopyTo(padded);
        return BinaryPrimitives.ReadUInt128LittleEndian(padded);
    }
}

using System.Buffers.Binary;
using static System.Numerics.BitOperations;

namespace Serving.Inference.Schema;

/// <summary>The 64-bit hash of CityHash 1.0, by Pike and Alakuijala. Its later releases give other values.</summary>
internal static class CityHash
{
    private const ulong K0 = 0xc3a5c85c97cb3127;
    private const ulong K1 = 0xb492b66fbe98f273;
    private const ulong K2 = 0x9ae16a3b2f90404f;
    private const ulong K3 = 0xc949d7c7509e6557;
    private const ulong PairMultiplier = 0x9ddfea08eb382d69;
    private const int BlockBytes = 64;

    public static ulong Of(ReadOnlySpan<byte> bytes) => bytes.Length switch
    {
        0 => K2,
        <= 3 => UpTo3(bytes),
        <= 8 => Combine((ulong)bytes.Length + (HalfWord(bytes) << 3), HalfWord(bytes[^4..])),
        <= 16 => UpTo16(bytes),
        <= 32 => UpTo32(bytes),
        <= BlockBytes => UpTo64(bytes),
        _ => OfBlocks(bytes),
    };

    private static ulong UpTo3(ReadOnlySpan<byte> bytes)
    {
        var front = bytes[0] + ((ulong)bytes[bytes.Length / 2] << 8);
        var back = (ulong)bytes.Length + ((ulong)bytes[^1] << 2);
        return Fold((front * K2) ^ (back * K3)) * K2;
    }

    private static ulong UpTo16(ReadOnlySpan<byte> bytes)
    {
        var last = Word(bytes, ^8);
        return Combine(Word(bytes, 0), RotateRight(last + (ulong)bytes.Length, bytes.Length)) ^ last;
    }

    private static ulong UpTo32(ReadOnlySpan<byte> bytes)
    {
        var (first, second, last) = (Word(bytes, 0) * K1, Word(bytes, 8), Word(bytes, ^8) * K2);
        return Combine(
            RotateRight(first - second, 43) + RotateRight(last, 30) + (Word(bytes, ^16) * K0),
            first + RotateRight(second ^ K3, 20) - last + (ulong)bytes.Length);
    }

    private static ulong UpTo64(ReadOnlySpan<byte> bytes)
    {
        var front = MixHalf(bytes, ((ulong)bytes.Length + Word(bytes, ^16)) * K0);
        var back = MixHalf(bytes[^32..], Word(bytes, 16));
        var mixed = Fold(((front.Low + back.High) * K2) + ((back.Low + front.High) * K0));
        return Fold((mixed * K0) + front.High) * K2;
    }

    private static (ulong Low, ulong High) MixHalf(ReadOnlySpan<byte> bytes, ulong seed)
    {
        var one = seed + Word(bytes, 0);
        var two = one + Word(bytes, 8);
        var three = two + Word(bytes, 16);
        var last = Word(bytes, 24);
        return (
            three + last,
            RotateRight(one + last, 52) + RotateRight(one, 37) + RotateRight(two, 7) + RotateRight(three, 31));
    }

    // The last 64 bytes seed the state, and then each block that has a byte after it is mixed in.
    private static ulong OfBlocks(ReadOnlySpan<byte> bytes)
    {
        var y = Word(bytes, ^16) ^ K1;
        var front = MixSeeded(bytes[^BlockBytes..], (ulong)bytes.Length, y);
        var back = MixSeeded(bytes[^32..], (ulong)bytes.Length * K1, K0);
        var z = (Word(bytes, ^56) ^ K0) + (Fold(front.High) * K1);
        var x = RotateRight(z + Word(bytes, 0), 39) * K1;
        y = RotateRight(y, 33) * K1;
        for (; bytes.Length > BlockBytes; bytes = bytes[BlockBytes..])
        {
            var mixed = (RotateRight(x + y + front.Low + Word(bytes, 16), 37) * K1) ^ back.High;
            y = (RotateRight(y + front.High + Word(bytes, 48), 42) * K1) ^ front.Low;
            (x, z) = (RotateRight(z ^ back.Low, 33), mixed);
            front = MixSeeded(bytes, front.High * K1, z + back.Low);
            back = MixSeeded(bytes[32..], x + back.High, y);
        }

        return Combine(Combine(front.Low, back.Low) + (Fold(y) * K1) + z, Combine(front.High, back.High) + x);
    }

    private static (ulong Low, ulong High) MixSeeded(ReadOnlySpan<byte> bytes, ulong lowSeed, ulong highSeed)
    {
        var one = lowSeed + Word(bytes, 0);
        var three = one + Word(bytes, 8) + Word(bytes, 16);
        var last = Word(bytes, 24);
        return (three + last, RotateRight(highSeed + one + last, 21) + RotateRight(three, 44) + one);
    }

    private static ulong Combine(ulong low, ulong high) =>
        Fold((high ^ Fold((low ^ high) * PairMultiplier)) * PairMultiplier) * PairMultiplier;

    private static ulong Fold(ulong value) => value ^ (value >> 47);

    private static ulong Word(ReadOnlySpan<byte> bytes, Index start) =>
        BinaryPrimitives.ReadUInt64LittleEndian(bytes[start..]);

    private static ulong HalfWord(ReadOnlySpan<byte> bytes) => BinaryPrimitives.ReadUInt32LittleEndian(bytes);
}

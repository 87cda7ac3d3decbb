using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Serving.Inference.Engines.Sweep;

/// <summary>
/// Looks up the leaves of 64 rows at once, with AVX-512 VBMI. A table holds the first byte of every value, then the
/// second, and so on. One permute fetches a byte for every row, and interleaving puts the values together again.
/// </summary>
internal static unsafe class BytePermutes
{
    private const int Rows = 64;

    public static bool IsSupported => Avx512Vbmi.IsSupported;

    public static int PaddedLength(int leaves) => Math.Max(Rows, (int)BitOperations.RoundUpToPowerOf2((uint)leaves));

    public static void Rearrange<T>(Span<T> table)
        where T : unmanaged
    {
        var bytes = MemoryMarshal.AsBytes(table);
        Span<byte> original = stackalloc byte[bytes.Length];
        bytes.CopyTo(original);
        for (var index = 0; index < bytes.Length; index++)
        {
            bytes[(index % sizeof(T) * table.Length) + (index / sizeof(T))] = original[index];
        }
    }

    /// <summary>Safe when the table has a padded length, and the leaves and sums go on to a multiple of 64.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Add<T>(byte* table, int length, byte* leaves, T* sums, int rows)
        where T : unmanaged
    {
        // A constant length leaves one kind of permute in each loop.
        switch (length)
        {
            case Rows:
                AddRows((Vector512<byte>*)table, 1, leaves, sums, rows);
                break;
            case 2 * Rows:
                AddRows((Vector512<byte>*)table, 2, leaves, sums, rows);
                break;
            default:
                AddRows((Vector512<byte>*)table, 4, leaves, sums, rows);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddRows<T>(Vector512<byte>* table, int parts, byte* leaves, T* sums, nint rows)
        where T : unmanaged
    {
        var order = InterleavedOrder<T>();
        for (nint row = 0; row < rows; row += Rows)
        {
            var indices = Avx512Vbmi.PermuteVar64x8(Vector512.Load(leaves + row), order);
            var vectors = (Vector512<T>*)(sums + row);
            var (a, b, c, d) = FourBytes(table, parts, indices);
            if (sizeof(T) == sizeof(float))
            {
                vectors[0] += a.As<uint, T>();
                vectors[1] += b.As<uint, T>();
                vectors[2] += c.As<uint, T>();
                vectors[3] += d.As<uint, T>();
            }
            else
            {
                var (e, f, g, h) = FourBytes(table + (4 * parts), parts, indices);
                AddHalves(vectors, a, e);
                AddHalves(vectors + 2, b, f);
                AddHalves(vectors + 4, c, g);
                AddHalves(vectors + 6, d, h);
            }
        }
    }

    // Interleaving works within 128-bit lanes. With the rows in this order before it, they are in their own after it.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<byte> InterleavedOrder<T>()
        where T : unmanaged
    {
        var places = Vector512<byte>.Indices;
        var withinLane = Vector512.Create((byte)((16 / sizeof(T)) - 1));
        var vector = places & Vector512.Create((byte)15) & ~withinLane;
        var lane = places & Vector512.Create((byte)48);
        return (vector << 2) | (lane >>> (sizeof(T) == sizeof(float) ? 2 : 3)) | (places & withinLane);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector512<uint>, Vector512<uint>, Vector512<uint>, Vector512<uint>) FourBytes(
        Vector512<byte>* table, int parts, Vector512<byte> indices)
    {
        var (a, b) = TwoBytes(table, parts, indices);
        var (c, d) = TwoBytes(table + (2 * parts), parts, indices);
        return (Avx512BW.UnpackLow(a, c).AsUInt32(), Avx512BW.UnpackHigh(a, c).AsUInt32(),
            Avx512BW.UnpackLow(b, d).AsUInt32(), Avx512BW.UnpackHigh(b, d).AsUInt32());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector512<ushort>, Vector512<ushort>) TwoBytes(
        Vector512<byte>* table, int parts, Vector512<byte> indices)
    {
        var low = OneByte(table, parts, indices);
        var high = OneByte(table + parts, parts, indices);
        return (Avx512BW.UnpackLow(low, high).AsUInt16(), Avx512BW.UnpackHigh(low, high).AsUInt16());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<byte> OneByte(Vector512<byte>* table, int parts, Vector512<byte> indices)
    {
        if (parts == 1)
        {
            return Avx512Vbmi.PermuteVar64x8(table[0], indices);
        }

        var picked = Avx512Vbmi.PermuteVar64x8x2(table[0], indices, table[1]);
        if (parts == 2)
        {
            return picked;
        }

        var later = Avx512Vbmi.PermuteVar64x8x2(table[2], indices, table[3]);
        return Vector512.ConditionalSelect(Vector512.IsNegative(indices.AsSByte()).AsByte(), later, picked);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddHalves<T>(Vector512<T>* sums, Vector512<uint> low, Vector512<uint> high)
    {
        sums[0] += Avx512F.UnpackLow(low, high).As<uint, T>();
        sums[1] += Avx512F.UnpackHigh(low, high).As<uint, T>();
    }
}

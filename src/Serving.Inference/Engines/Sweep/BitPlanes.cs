using System.Runtime.CompilerServices;

namespace Serving.Inference.Engines.Sweep;

/// <summary>A number for each of a tile's rows, as row sets: plane b holds the rows whose number has bit b.</summary>
internal static unsafe class BitPlanes
{
    public const int PerByte = 8;

    /// <summary>Turns a byte for each row into eight planes, or back. Safe when there are eight vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Transpose<TSet>(TSet* vectors)
        where TSet : unmanaged, IRowSet<TSet>
    {
        var pairs = TSet.Repeat(0x5555_5555_5555_5555);
        var quads = TSet.Repeat(0x3333_3333_3333_3333);
        var halves = TSet.Repeat(0x0F0F_0F0F_0F0F_0F0F);
        var (a, b) = TSet.Exchange(vectors[0], vectors[1], 1, pairs);
        var (c, d) = TSet.Exchange(vectors[2], vectors[3], 1, pairs);
        var (e, f) = TSet.Exchange(vectors[4], vectors[5], 1, pairs);
        var (g, h) = TSet.Exchange(vectors[6], vectors[7], 1, pairs);
        (a, c) = TSet.Exchange(a, c, 2, quads);
        (b, d) = TSet.Exchange(b, d, 2, quads);
        (e, g) = TSet.Exchange(e, g, 2, quads);
        (f, h) = TSet.Exchange(f, h, 2, quads);
        (vectors[0], vectors[4]) = TSet.Exchange(a, e, 4, halves);
        (vectors[1], vectors[5]) = TSet.Exchange(b, f, 4, halves);
        (vectors[2], vectors[6]) = TSet.Exchange(c, g, 4, halves);
        (vectors[3], vectors[7]) = TSet.Exchange(d, h, 4, halves);
    }

    /// <summary>
    /// Sets <c>atLeast[n]</c> to the rows whose number is at least n, for n from 0 to 2^<paramref name="bits"/>.
    /// Safe when there are that many planes and sets.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ToLadder<TSet>(TSet* planes, int bits, TSet* atLeast)
        where TSet : unmanaged, IRowSet<TSet>
    {
        nint count = 1 << bits;
        atLeast[0] = TSet.Repeat(ulong.MaxValue);
        atLeast[count] = default;
        for (var bit = bits - 1; bit >= 0; bit--)
        {
            var plane = planes[bit];
            nint step = 1 << bit;
            for (var number = step; number < count; number += 2 * step)
            {
                atLeast[number] = TSet.OrBoth(atLeast[number + step], atLeast[number - step], plane);
            }
        }
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Serving.Inference.Engines.Ranks;
using Serving.Inference.Trees;

namespace Serving.Inference.Engines.Sweep;

/// <summary>
/// A rank as two digits, and for each a ladder: the rows whose digit is at least 0, 1, 2 and so on. Every threshold
/// is two rungs of one and a rung of the other, so 255 thresholds need 34 sets, and they stay in the cache.
/// </summary>
internal sealed unsafe class ThresholdSets : ColumnSets
{
    private readonly RankColumn column;
    private readonly int lowBits;
    private readonly int highBits;
    private readonly int lowStart;
    private readonly int highStart;

    public ThresholdSets(RankColumn column, int start)
    {
        this.column = column;
        var bits = int.Log2(column.RankCount - 1) + 1;
        highBits = bits / 2;
        lowBits = bits - highBits;
        lowStart = start;
        highStart = lowStart + (1 << lowBits) + 1;
    }

    public override int End => highStart + (1 << highBits) + 1;

    public override RightRows RightRowsOf(Split split)
    {
        var rank = column.HighestLeftRank(split) + 1;
        return new(highStart + (rank >> lowBits), lowStart + (rank & ((1 << lowBits) - 1)));
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Fill<TSet>(ReadOnlySpan<int> ranks, int rows, TSet* sets)
    {
        var planes = stackalloc TSet[sizeof(int) * BitPlanes.PerByte];
        for (var bit = 0; bit < lowBits + highBits; bit += BitPlanes.PerByte)
        {
            Narrow(ranks, bit, new Span<byte>(planes + bit, ranks.Length));
            BitPlanes.Transpose(planes + bit);
        }

        BitPlanes.ToLadder(planes, lowBits, sets + lowStart);
        BitPlanes.ToLadder(planes + lowBits, highBits, sets + highStart);
    }

    // The eight bits of each rank from a given one on.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Narrow(ReadOnlySpan<int> ranks, int bit, Span<byte> bytes)
    {
        var wide = MemoryMarshal.Cast<int, Vector<uint>>(ranks);
        var narrow = MemoryMarshal.Cast<byte, Vector<byte>>(bytes);
        for (var index = 0; index < narrow.Length; index++)
        {
            var four = wide.Slice(index * 4, 4);
            narrow[index] = Vector.Narrow(
                Vector.Narrow(four[0] >>> bit, four[1] >>> bit), Vector.Narrow(four[2] >>> bit, four[3] >>> bit));
        }
    }
}

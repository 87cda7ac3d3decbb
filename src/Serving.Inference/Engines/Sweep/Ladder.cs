using System.Runtime.CompilerServices;

namespace Serving.Inference.Engines.Sweep;

/// <summary>
/// One tree's outcome for a tile. Each leaf has a rung: the rows that end at it or to its right. Every rung lies
/// within the one before, whatever the splits say, so a row's leaf is always one of the tree's.
/// </summary>
internal readonly unsafe struct Ladder<TSet>
    where TSet : unmanaged, IRowSet<TSet>
{
    /// <summary>A leaf's number is at most two bytes.</summary>
    public const int LeafPlanes = 2 * BitPlanes.PerByte;

    private readonly TSet* rungs;

    /// <summary>Safe when there is room for <see cref="SweepLayout.MostRungs"/>.</summary>
    public Ladder(TSet* rungs)
    {
        this.rungs = rungs;
        rungs[0] = TSet.Repeat(ulong.MaxValue);
        rungs[1] = default;
    }

    /// <summary>
    /// Writes the low byte of each row's leaf number, and for a tree of several strips then the high bytes. Safe when
    /// the sets are those of the layout, and there are <see cref="LeafPlanes"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void NumberLeaves(SweepLayout layout, SweepTree tree, TSet* sets, TSet* planes)
    {
        var strips = layout.Strips.Slice(tree.FirstStrip, tree.StripCount);
        if (strips.Length == 1)
        {
            ToPlanes(layout, strips, sets, planes, BitPlanes.PerByte);
        }
        else
        {
            ToPlanes(layout, strips, sets, planes, LeafPlanes);
            BitPlanes.Transpose(planes + BitPlanes.PerByte);
        }

        BitPlanes.Transpose(planes);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TSet* At(TSet* sets, nuint scaledPlace) =>
        (TSet*)((byte*)sets + (scaledPlace * (nuint)(sizeof(TSet) / SweepNode.Scale)));

    // Counting up to a row's leaf flips bit b at each multiple of 2^b. A rung goes first to the highest plane that it
    // flips, and then each plane takes in those above it.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void ToPlanes(SweepLayout layout, ReadOnlySpan<SweepStrip> strips, TSet* sets, TSet* planes, int bits)
    {
        Unsafe.InitBlock(planes, 0, (uint)(bits * sizeof(TSet)));
        fixed (ushort* places = layout.Rungs)
        {
            for (var index = 0; index < strips.Length; index++)
            {
                var strip = strips[index];
                Build(layout.Nodes.Slice(strip.FirstNode, strip.NodeCount), sets);
                Flip(places + strip.FirstPlace, index * SweepLayout.StripLeaves, strip.LeafCount, planes, bits);
            }
        }

        var above = default(TSet);
        for (var plane = planes + bits - 1; plane >= planes; plane--)
        {
            *plane = above ^= *plane;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Build(ReadOnlySpan<SweepNode> nodes, TSet* sets)
    {
        var first = rungs;
        var next = first + SweepLayout.FixedRungs;
        foreach (ref readonly var node in nodes)
        {
            var high = At(sets, node.High);
            var goRight = TSet.OrBoth(high[1], high[0], *At(sets, node.Low));
            *next++ = TSet.OrBoth(*At(first, node.End), *At(first, node.First), goRight);
        }
    }

    // Leaf 0 flips no bit, so its place is that of the empty rung, as are those that pad the last eight.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Flip(ushort* places, nint firstLeaf, nint count, TSet* planes, int bits)
    {
        var first = rungs;
        var (ones, twos, fours) = (planes[0], planes[1], planes[2]);
        for (nint leaf = 0; leaf < count; leaf += SweepLayout.RungStep)
        {
            var eight = places + leaf;
            ones ^= *At(first, eight[1]) ^ *At(first, eight[3]) ^ *At(first, eight[5]) ^ *At(first, eight[7]);
            twos ^= *At(first, eight[2]) ^ *At(first, eight[6]);
            fours ^= *At(first, eight[4]);
            planes[nint.TrailingZeroCount((firstLeaf + leaf) | (1 << (bits - 1)))] ^= *At(first, eight[0]);
        }

        (planes[0], planes[1], planes[2]) = (ones, twos, fours);
    }
}

using System.Collections.Immutable;
using System.Numerics;
using System.Runtime.CompilerServices;
using Serving.Inference.Engines.Ranks;
using Serving.Inference.Scoring;

namespace Serving.Inference.Engines.Walk;

/// <summary>For batches that are not worth sweeping: takes a group of rows down one tree together.</summary>
internal sealed unsafe class WalkEngine<T>(WalkLayout<T> layout, RankColumn[] rankColumns) : TreeEngine<T>
    where T : unmanaged, INumber<T>
{
    // Safe because the padded rows, which are whole lanes, each have their ranks and a path.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AddTrees(in Block block, ImmutableArray<int> features, Span<T> sums)
    {
        using var ranks = new Scratch<ulong>(block.Stride * layout.RanksPerRow);
        using var paths = new Scratch<uint>(block.Stride);
        Rank(block, features, ranks.Span);
        fixed (uint* firstPath = paths.Span)
        fixed (ulong* firstRank = ranks.Span)
        {
            foreach (var tree in layout.Trees)
            {
                paths.Span.Fill(tree.Root);
                for (var row = 0; row < block.Stride; row += Descent.MostPaths)
                {
                    var count = Math.Min(Descent.MostPaths, block.Stride - row);
                    layout.DescendRows(firstRank + (row * layout.RanksPerRow), tree.Depth, firstPath + row, count);
                }

                AddLeaves(tree, paths.Span, sums);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rank(in Block block, ImmutableArray<int> features, Span<ulong> ranks)
    {
        Span<int> columnRanks = stackalloc int[block.Stride];
        var (step, format) = (layout.RanksPerRow, layout.Format);
        ranks.Clear();
        for (var index = 0; index < rankColumns.Length; index++)
        {
            rankColumns[index].Rank(block.Padded(features[rankColumns[index].Feature]), columnRanks);
            for (var row = 0; row < columnRanks.Length; row++)
            {
                ranks[(row * step) + index + 1] = format.Addend(columnRanks[row]);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddLeaves(WalkTree tree, ReadOnlySpan<uint> leaves, Span<T> sums)
    {
        for (var index = 0; index < tree.LeafWidth; index++)
        {
            var values = layout.Values.AsSpan(index);
            var treeSums = sums.Slice((tree.FirstOutput + index) * leaves.Length, leaves.Length);
            for (var row = 0; row < leaves.Length; row++)
            {
                treeSums[row] += values[tree.ValuesOf(leaves[row])];
            }
        }
    }
}

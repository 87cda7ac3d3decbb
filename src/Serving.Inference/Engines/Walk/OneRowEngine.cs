using System.Collections.Immutable;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Serving.Inference.Engines.Ranks;
using Serving.Inference.Scoring;

namespace Serving.Inference.Engines.Walk;

/// <summary>For a few rows: takes one row down a group of trees together, their tops by vectors if it can.</summary>
internal sealed unsafe class OneRowEngine<T> : TreeEngine<T>
    where T : unmanaged, INumber<T>
{
    private readonly WalkLayout<T> layout;
    private readonly RankColumn[] rankColumns;
    private readonly TreeTops? tops;
    private readonly uint[] roots;
    private readonly int[] walkedLevels;

    // By output, so that each sum stays in a register.
    private readonly Term[] terms;
    private readonly int[] termEnds;

    public OneRowEngine(WalkLayout<T> layout, RankColumn[] rankColumns, TreeTops? tops)
    {
        this.layout = layout;
        this.rankColumns = rankColumns;
        this.tops = tops;
        var trees = layout.Trees;
        var topLevels = tops?.Levels ?? 0;
        walkedLevels = [.. trees.Chunk(Descent.MostPaths).Select(group => group.Max(tree => tree.Depth) - topLevels)];

        // The last tree fills the spare lanes, whose leaves are ignored.
        var lanes = Enumerable.Range(0, (trees.Length + Descent.Lanes - 1) / Descent.Lanes * Descent.Lanes);
        roots = [.. lanes.Select(lane => trees[Math.Min(lane, trees.Length - 1)].Root)];
        (terms, termEnds) = TermsByOutput(trees);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void AddTrees(in Block block, ImmutableArray<int> features, Span<T> sums)
    {
        using var addends = new Scratch<ulong>(layout.RanksPerRow);
        using var scratch = new Scratch<int>(rankColumns.Length + roots.Length);
        var ranks = scratch.Span[..rankColumns.Length];
        var paths = MemoryMarshal.Cast<int, uint>(scratch.Span[rankColumns.Length..]);
        for (var row = 0; row < block.Rows; row++)
        {
            Rank(block.Row(row), block.Stride, features, ranks, addends.Span);
            roots.CopyTo(paths);
            tops?.Descend(ranks, paths[..layout.Trees.Length]);
            Descend(addends.Span, paths);
            AddLeaves(paths, sums[row..], block.Stride);
        }
    }

    private static (Term[] Terms, int[] Ends) TermsByOutput(WalkTree[] trees)
    {
        var next = new int[1 + trees.Select(tree => tree.FirstOutput + tree.LeafWidth).DefaultIfEmpty().Max()];
        foreach (var output in trees.SelectMany(tree => Enumerable.Range(tree.FirstOutput, tree.LeafWidth)))
        {
            next[1 + output]++;
        }

        for (var output = 1; output < next.Length; output++)
        {
            next[output] += next[output - 1];
        }

        var terms = new Term[next[^1]];
        foreach (var (index, tree) in trees.Index())
        {
            for (var value = 0; value < tree.LeafWidth; value++)
            {
                var offset = (uint)(tree.ValuesOf(0) + value);
                terms[next[tree.FirstOutput + value]++] = new((uint)index, offset, (uint)tree.LeafWidth);
            }
        }

        return (terms, next[..^1]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rank(
        ReadOnlySpan<double> cells, int stride, ImmutableArray<int> features, Span<int> ranks, Span<ulong> addends)
    {
        // The addends' memory holds the values first.
        var columns = rankColumns;
        var values = MemoryMarshal.Cast<ulong, double>(addends);
        for (var index = 0; index < columns.Length; index++)
        {
            values[index] = cells[features[columns[index].Feature] * stride];
        }

        RankColumn.RankRow(columns, values, ranks);
        var format = layout.Format;
        addends[0] = 0;
        for (var index = 0; index < ranks.Length; index++)
        {
            addends[1 + index] = format.Addend(ranks[index]);
        }
    }

    // Safe because there is a row's addends, and a path for each root.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Descend(Span<ulong> addends, Span<uint> paths)
    {
        fixed (ulong* firstAddend = addends)
        fixed (uint* firstPath = paths)
        {
            for (int group = 0, first = 0; group < walkedLevels.Length; group++, first += Descent.MostPaths)
            {
                if (walkedLevels[group] > 0)
                {
                    var count = Math.Min(Descent.MostPaths, paths.Length - first);
                    layout.DescendTrees(firstAddend, walkedLevels[group], firstPath + first, count);
                }
            }
        }
    }

    // Safe because each tree's path is at one of that tree's nodes.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddLeaves(ReadOnlySpan<uint> paths, Span<T> sums, int stride)
    {
        fixed (T* values = layout.Values)
        fixed (uint* leaves = paths)
        {
            for (int output = 0, start = 0; output < termEnds.Length; start = termEnds[output++])
            {
                var sum = sums[output * stride];
                foreach (ref readonly var term in terms.AsSpan(start..termEnds[output]))
                {
                    sum += values[term.Offset + (leaves[term.Tree] * term.Width)];
                }

                sums[output * stride] = sum;
            }
        }
    }

    /// <summary>A tree's part of one sum, which is at <c>Offset + leaf * Width</c>, modulo 2^32.</summary>
    private readonly record struct Term(uint Tree, uint Offset, uint Width);
}

using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Serving.Inference.Trees;

namespace Serving.Inference.Engines.Ranks;

internal enum RankKind
{
    /// <summary>The number of bounds below the value, or 0 for a missing value.</summary>
    MissingLowest,

    /// <summary>The number of bounds below the value, or the highest rank for a missing value.</summary>
    MissingHighest,

    /// <summary>The index of the bound that equals the value. Then come "any other" and "missing".</summary>
    Category,
}

/// <summary>
/// Replaces a feature's value by its rank among the thresholds or categories that the ensemble tests it against.
/// Every split then compares small integers and has no case for missing values, yet picks the same leaf.
/// </summary>
internal sealed class RankColumn
{
    // Ascending, and followed by a NaN so that every search result is an index.
    private readonly double[] bounds;
    private readonly SearchTree searchTree;

    public RankColumn(int feature, RankKind kind, IEnumerable<double> distinctBounds)
    {
        Feature = feature;
        Kind = kind;
        bounds = [.. distinctBounds, double.NaN];
        bounds.AsSpan(0, BoundCount).Sort();
        searchTree = new SearchTree(bounds.AsSpan(0, BoundCount));
    }

    public RankColumn(int feature, HashSet<Split> splits)
        : this(feature, RankKind.Category, splits.SelectMany(split => split.Categories).Distinct().Select(ToDouble)) =>
        CategoricalSplits = splits;

    public int Feature { get; }

    /// <summary>The distinct splits that read a category column.</summary>
    public IReadOnlyCollection<Split> CategoricalSplits { get; } = [];

    public RankKind Kind { get; }

    /// <summary>Every rank is below this, whatever the value.</summary>
    public int RankCount => BoundCount + (Kind == RankKind.Category ? 2 : 1);

    private int BoundCount => bounds.Length - 1;

    /// <summary>For a split on a threshold: a row goes right when its rank is above this.</summary>
    public int HighestLeftRank(Split split) => searchTree.CountBelow(split.Threshold);

    /// <summary>For a categorical split: the ranks that go left.</summary>
    public IEnumerable<int> LeftRanks(Split split)
    {
        var ranks = split.Categories.Select(category => Rank(category));
        return split.MissingGoesLeft ? ranks.Append(Rank(double.NaN)) : ranks;
    }

    /// <summary>Ranks one row. Its searches take a step each in turn, so that their cache misses overlap.</summary>
    /// <param name="values">The value for each column.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void RankRow(ReadOnlySpan<RankColumn> columns, ReadOnlySpan<double> values, Span<int> ranks)
    {
        ranks.Clear();
        for (int level = 0, levels = 1; level < levels; level++)
        {
            for (var index = 0; index < columns.Length; index++)
            {
                ref readonly var tree = ref columns[index].searchTree;
                if (level < tree.Levels)
                {
                    levels = Math.Max(levels, tree.Levels);
                    ranks[index] = tree.Step(level, ranks[index], values[index]);
                }
            }
        }

        for (var index = 0; index < columns.Length; index++)
        {
            ranks[index] = columns[index].Finish(ranks[index], values[index]);
        }
    }

    /// <summary>Ranks a multiple of eight values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Rank(ReadOnlySpan<double> values, Span<int> ranks)
    {
        searchTree.CountBelow(values, ranks);
        if (Kind == RankKind.MissingHighest)
        {
            RaiseMissing(values, MemoryMarshal.Cast<int, Vector256<int>>(ranks));
        }
        else if (Kind == RankKind.Category)
        {
            for (var row = 0; row < values.Length; row++)
            {
                ranks[row] = Finish(ranks[row], values[row]);
            }
        }
    }

    private static double ToDouble(int category) => category;

    private int Rank(double value) => Finish(searchTree.CountBelow(value), value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void RaiseMissing(ReadOnlySpan<double> values, Span<Vector256<int>> ranks)
    {
        var vectors = MemoryMarshal.Cast<double, Vector256<double>>(values);
        var highest = Vector256.Create(BoundCount);
        for (var index = 0; index < vectors.Length / 2; index++)
        {
            var first = Vector256.IsNaN(vectors[2 * index]).AsInt64();
            var second = Vector256.IsNaN(vectors[(2 * index) + 1]).AsInt64();
            ranks[index] += Vector256.Narrow(first, second) & highest;
        }
    }

    // Arithmetic instead of branches, which real data would mispredict. No bound is below a missing value.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Finish(int boundsBelow, double value)
    {
        if (Kind == RankKind.MissingLowest)
        {
            return boundsBelow;
        }

        int missing = Unsafe.BitCast<bool, byte>(double.IsNaN(value));
        if (Kind == RankKind.MissingHighest)
        {
            return boundsBelow + (missing * BoundCount);
        }

        int known = Unsafe.BitCast<bool, byte>(bounds[boundsBelow] == value);
        return BoundCount + missing + (known * (boundsBelow - BoundCount));
    }
}

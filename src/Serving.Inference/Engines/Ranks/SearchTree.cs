using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Serving.Inference.Engines.Ranks;

/// <summary>
/// Counts the bounds below a value. A node is eight bounds in one cache line, so one vector comparison picks among
/// nine children. Node n's children are 9n to 9n + 8 of the next level, and past the last level that is the count.
/// </summary>
internal readonly unsafe struct SearchTree
{
    private const int NodeBounds = 8;
    private const int Children = NodeBounds + 1;

    private readonly AlignedArray<double> bounds;
    private readonly int[] levelStarts;
    private readonly int rootBounds;

    public SearchTree(ReadOnlySpan<double> ascending)
    {
        var spacings = SpacingsFor(ascending.Length);
        levelStarts = new int[spacings.Count];
        rootBounds = ascending.Length / spacings[0];
        var length = 0;
        foreach (var (level, spacing) in spacings.Index())
        {
            levelStarts[level] = length;
            length += ((ascending.Length / spacing / Children) + 1) * NodeBounds;
        }

        // Infinity is below no value, so the padding is never counted.
        bounds = new AlignedArray<double>(length);
        bounds.Span.Fill(double.PositiveInfinity);
        foreach (var (level, spacing) in spacings.Index())
        {
            FillLevel(bounds.Span[levelStarts[level]..], ascending, spacing);
        }
    }

    public int Levels => levelStarts.Length;

    /// <summary>No bound is below NaN.</summary>
    public int CountBelow(double value)
    {
        var node = 0;
        for (var level = 0; level < Levels; level++)
        {
            node = Step(level, node, value);
        }

        return node;
    }

    /// <summary>Safe when the node is 0 on the first level, and afterwards what the level before gave.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Step(int level, int node, double value)
    {
        fixed (double* first = &bounds.Span[levelStarts[level]])
        {
            return (int)Child(first, (uint)node, value);
        }
    }

    /// <summary>
    /// For a multiple of eight values. They go down a level at a time, so that no search waits for its own last step.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CountBelow(ReadOnlySpan<double> values, Span<int> counts)
    {
        counts = counts[..values.Length];
        CountInRoot(values, MemoryMarshal.Cast<int, Vector256<int>>(counts));
        fixed (double* first = bounds.Span)
        {
            foreach (var start in levelStarts.AsSpan(1))
            {
                var level = first + start;
                for (var row = 0; row < values.Length; row++)
                {
                    counts[row] = (int)Child(level, (uint)counts[row], values[row]);
                }
            }
        }
    }

    // Safe because a level has a node for every count up to that of all the bounds, and the padding adds to none.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Child(double* level, nuint node, double value)
    {
        var above = Vector512.GreaterThan(Vector512.Create(value), Vector512.Load(level + (node * NodeBounds)));
        return (uint)((node * Children) + (ulong)BitOperations.PopCount(above.ExtractMostSignificantBits()));
    }

    // The root is the same for every value and seldom full, so here a vector holds values rather than bounds.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CountInRoot(ReadOnlySpan<double> values, Span<Vector256<int>> counts)
    {
        var vectors = MemoryMarshal.Cast<double, Vector256<double>>(values);
        var root = bounds.Span[..rootBounds];
        for (var index = 0; index < counts.Length; index++)
        {
            var (first, second) = (vectors[2 * index], vectors[(2 * index) + 1]);
            Vector256<long> firstCounts = default, secondCounts = default;
            foreach (var bound in root)
            {
                firstCounts -= Vector256.GreaterThan(first, Vector256.Create(bound)).AsInt64();
                secondCounts -= Vector256.GreaterThan(second, Vector256.Create(bound)).AsInt64();
            }

            counts[index] = Vector256.Narrow(firstCounts, secondCounts);
        }
    }

    // From the root down, how far apart a level's bounds lie among all of them.
    private static List<int> SpacingsFor(int count)
    {
        List<int> spacings = [1];
        while (count / spacings[0] >= Children)
        {
            spacings.Insert(0, spacings[0] * Children);
        }

        return spacings;
    }

    // Every ninth bound belongs to a level above.
    private static void FillLevel(Span<double> level, ReadOnlySpan<double> ascending, int spacing)
    {
        for (var place = 1; place <= ascending.Length / spacing; place++)
        {
            if (place % Children != 0)
            {
                level[place - 1 - (place / Children)] = ascending[(place * spacing) - 1];
            }
        }
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using Serving.Inference.Trees;

namespace Serving.Inference.Engines.Sweep;

internal static class LeafTables
{
    /// <summary>The most leaves that one byte can number.</summary>
    public const int ByteLeaves = 256;
}

/// <summary>For each tree and each value of its leaves, a table from a leaf's number to that value.</summary>
internal sealed unsafe class LeafTables<T>
    where T : unmanaged, INumber<T>
{
    // Tables that are permuted are padded, which would waste much on many tiny trees or on very wide leaves.
    private const int MostPadding = 1 << 22;

    private readonly AlignedArray<T> values;
    private readonly Tables[] trees;

    public LeafTables(TreeEnsembleStep ensemble, bool mayPermute)
    {
        trees = new Tables[ensemble.Trees.Length];
        DistinctLeaves?[] distinct = [.. ensemble.Trees.Select(DistinctLeaves.Of)];
        int[] counts = [.. ensemble.Trees.Zip(distinct, (tree, few) => few?.Leaves.Count ?? tree.LeafCount)];
        mayPermute &= ensemble.Trees.Zip(counts, PaddingOf).Sum() <= MostPadding;
        var line = CacheLine.Bytes / sizeof(T);
        var length = 0;
        foreach (var (index, tree) in ensemble.Trees.Index())
        {
            var permuted = mayPermute && counts[index] <= LeafTables.ByteLeaves;
            var entries = permuted ? BytePermutes.PaddedLength(counts[index]) : counts[index];
            length += permuted ? -length & (line - 1) : 0;
            trees[index] = new(length, entries, tree.LeafWidth, permuted, distinct[index]?.Codes);
            length += entries * tree.LeafWidth;
        }

        values = new AlignedArray<T>(length);
        foreach (var (index, tree) in ensemble.Trees.Index())
        {
            Fill(trees[index], tree, distinct[index]?.Leaves);
        }
    }

    /// <summary>
    /// Adds each row's leaf to its sums. Safe when <paramref name="leaves"/> holds the low bytes of a tile's leaf
    /// numbers in this tree, then any high bytes, and there is a tile of sums for each value of a leaf.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int tree, byte* leaves, T* sums, int rows, int tileRows)
    {
        var (start, entries, count, permuted, codes) = trees[tree];
        if (codes is not null)
        {
            ToCodes(codes, leaves, leaves + tileRows, rows);
        }

        fixed (T* first = values.Span)
        {
            for (var table = first + start; count > 0; count--, table += entries, sums += tileRows)
            {
                if (permuted)
                {
                    BytePermutes.Add((byte*)table, entries, leaves, sums, rows);
                }
                else if (entries <= LeafTables.ByteLeaves)
                {
                    Add(table, leaves, sums, rows);
                }
                else
                {
                    Add(table, leaves, leaves + tileRows, sums, rows);
                }
            }
        }
    }

    private static long PaddingOf(Tree tree, int entries) =>
        entries <= LeafTables.ByteLeaves ? (long)(BytePermutes.PaddedLength(entries) - entries) * tree.LeafWidth : 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ToCodes(byte[] codes, byte* low, byte* high, nint rows)
    {
        for (nint row = 0; row < rows; row++)
        {
            low[row] = codes[low[row] | (high[row] << 8)];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(T* table, byte* leaves, T* sums, nint rows)
    {
        for (nint row = 0; row < rows; row += 4)
        {
            sums[row] += table[leaves[row]];
            sums[row + 1] += table[leaves[row + 1]];
            sums[row + 2] += table[leaves[row + 2]];
            sums[row + 3] += table[leaves[row + 3]];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(T* table, byte* low, byte* high, T* sums, nint rows)
    {
        for (nint row = 0; row < rows; row++)
        {
            sums[row] += table[low[row] | ((nuint)high[row] << 8)];
        }
    }

    /// <param name="leaves">The leaf of each entry, unless every leaf has its own.</param>
    private void Fill(Tables tables, Tree tree, List<int>? leaves)
    {
        for (var index = 0; index < tables.Count; index++)
        {
            var table = values.Span.Slice(tables.Start + (index * tables.Entries), tables.Entries);
            for (var entry = 0; entry < (leaves?.Count ?? tree.LeafCount); entry++)
            {
                var leaf = leaves?[entry] ?? entry;
                table[entry] = T.CreateTruncating(tree.LeafValues[(leaf * tree.LeafWidth) + index]);
            }

            if (tables.Permuted)
            {
                BytePermutes.Rearrange(table);
            }
        }
    }

    private readonly record struct Tables(int Start, int Entries, int Count, bool Permuted, byte[]? Codes);
}

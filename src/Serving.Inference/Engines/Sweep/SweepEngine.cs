using System.Collections.Immutable;
using System.Numerics;
using System.Runtime.CompilerServices;
using Serving.Inference.Engines.Ranks;
using Serving.Inference.Scoring;

namespace Serving.Inference.Engines.Sweep;

/// <summary>For batches. A tile's rows are a bit each in one vector, and each split is visited once for all.</summary>
internal sealed unsafe class SweepEngine<T, TSet>(SweepLayout layout, LeafTables<T> tables, RankColumn[] rankColumns)
    : TreeEngine<T>
    where T : unmanaged, INumber<T>
    where TSet : unmanaged, IRowSet<TSet>
{
    private static int TileRows => sizeof(TSet) * BitPlanes.PerByte;

    // Safe because the scratch holds, after alignment, a tile's sums, leaf planes, ladder and sets.
    public override void AddTrees(in Block block, ImmutableArray<int> features, Span<T> sums)
    {
        var sumCount = sums.Length / block.Stride * TileRows;
        var setCount = Ladder<TSet>.LeafPlanes + layout.MostRungs + ColumnSets.CountOf(layout.Columns);
        using var scratch = new Scratch<byte>(CacheLine.Bytes + (sumCount * sizeof(T)) + (setCount * sizeof(TSet)));
        fixed (byte* unaligned = scratch.Span)
        {
            var tileSums = (T*)CacheLine.Align(unaligned);
            var planes = (TSet*)(tileSums + sumCount);
            var rungs = planes + Ladder<TSet>.LeafPlanes;
            var sets = rungs + layout.MostRungs;
            for (var firstRow = 0; firstRow < block.Stride; firstRow += TileRows)
            {
                var rows = Math.Min(TileRows, block.Stride - firstRow);
                FillSets(block, features, firstRow, rows, sets);
                new Span<T>(tileSums, sumCount).Clear();
                CopyColumns(sums[firstRow..], block.Stride, new Span<T>(tileSums, sumCount), TileRows, rows);
                AddTile(sets, new Ladder<TSet>(rungs), planes, tileSums, rows);
                CopyColumns(new Span<T>(tileSums, sumCount), TileRows, sums[firstRow..], block.Stride, rows);
            }
        }
    }

    private static void CopyColumns(Span<T> source, int sourceStride, Span<T> target, int targetStride, int rows)
    {
        for (var column = 0; column * sourceStride < source.Length; column++)
        {
            source.Slice(column * sourceStride, rows).CopyTo(target[(column * targetStride)..]);
        }
    }

    // The rows past the last have the ranks of whatever came before. They reach some leaf, and are ignored.
    private void FillSets(in Block block, ImmutableArray<int> features, int firstRow, int rows, TSet* sets)
    {
        Span<int> ranks = stackalloc int[TileRows];
        sets[ColumnSets.AllRows] = TSet.Repeat(ulong.MaxValue);
        sets[ColumnSets.AllRows + 1] = default;
        for (var index = 0; index < rankColumns.Length; index++)
        {
            var column = rankColumns[index];
            column.Rank(block.Padded(features[column.Feature]).Slice(firstRow, rows), ranks);
            layout.Columns[index].Fill(ranks, rows, sets);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddTile(TSet* sets, Ladder<TSet> ladder, TSet* planes, T* sums, int rows)
    {
        var trees = layout.Trees;
        for (var index = 0; index < trees.Length; index++)
        {
            var tree = trees[index];
            ladder.NumberLeaves(layout, tree, sets, planes);
            tables.Add(index, (byte*)planes, sums + (tree.FirstOutput * TileRows), rows, TileRows);
        }
    }
}

using System.Runtime.CompilerServices;
using Serving.Inference.Engines.Ranks;
using Serving.Inference.Trees;

namespace Serving.Inference.Engines.Sweep;

/// <summary>The rows of each category, and then for each distinct split the rows that are in none of its own.</summary>
internal sealed unsafe class CategorySets : ColumnSets
{
    private readonly int start;
    private readonly int rankCount;
    private readonly Dictionary<Split, int> places = new(CategoricalSplitComparer.Instance);
    private readonly int[][] leftRanks;

    public CategorySets(RankColumn column, int start)
    {
        this.start = start;
        rankCount = column.RankCount;

        // In order of size, so that the CPU predicts where each one's loop ends.
        var splits = column.CategoricalSplits.OrderBy(split => split.Categories.Length).ToList();
        leftRanks = [.. splits.Select(split => column.LeftRanks(split).ToArray())];
        foreach (var (index, split) in splits.Index())
        {
            places[split] = start + rankCount + index;
        }
    }

    public override int End => start + rankCount + leftRanks.Length;

    public override RightRows RightRowsOf(Split split) => new(AllRows, places[split]);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Fill<TSet>(ReadOnlySpan<int> ranks, int rows, TSet* sets)
    {
        var categories = sets + start;
        new Span<TSet>(categories, rankCount).Clear();
        for (var row = 0u; row < rows; row++)
        {
            var (bit, index) = Math.DivRem(row, (uint)sizeof(TSet));
            ((byte*)(categories + ranks[(int)row]))[index] |= (byte)(1 << (int)bit);
        }

        var next = categories + rankCount;
        foreach (var split in leftRanks)
        {
            var right = TSet.Repeat(ulong.MaxValue);
            foreach (var rank in split)
            {
                right ^= categories[rank];
            }

            *next++ = right;
        }
    }
}

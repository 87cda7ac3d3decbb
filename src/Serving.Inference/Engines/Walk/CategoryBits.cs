using Serving.Inference.Engines.Ranks;
using Serving.Inference.Trees;

namespace Serving.Inference.Engines.Walk;

/// <summary>After one clear bit, a bit for each distinct categorical split and rank: whether it goes right.</summary>
internal sealed class CategoryBits
{
    private const int WordBits = 64;

    private readonly Dictionary<Split, int> firstBits = new(CategoricalSplitComparer.Instance);

    public CategoryBits(RankColumn[] columns)
    {
        var bits = 1 + columns.Sum(column => (long)column.CategoricalSplits.Count * column.RankCount);
        ModelLimits.Require(bits, ModelLimits.EnsembleCategoryBits, "category tests");
        Words = new ulong[(bits / WordBits) + 1];
        Array.Fill(Words, ulong.MaxValue);
        Clear(Count++);
        foreach (var column in columns)
        {
            foreach (var split in column.CategoricalSplits)
            {
                Add(split, column);
            }
        }
    }

    public ulong[] Words { get; }

    public int Count { get; private set; }

    public bool IsEmpty => Count == 1;

    public int FirstOf(Split split) => firstBits[split];

    private void Add(Split split, RankColumn column)
    {
        foreach (var rank in column.LeftRanks(split))
        {
            Clear(Count + rank);
        }

        firstBits[split] = Count;
        Count += column.RankCount;
    }

    private void Clear(int bit) => Words[bit / WordBits] &= ~(1UL << (bit % WordBits));
}

using System.Runtime.CompilerServices;

namespace Serving.Training.Forests;

/// <summary>A row in a tree's draw.</summary>
/// <param name="Weight">How many times it was drawn.</param>
/// <param name="Target">Its number, or the index of its class.</param>
internal readonly record struct DrawnRow(int Row, float Weight, double Target);

/// <summary>A split between two bins that hold rows of a node, with none of its rows between them.</summary>
internal record struct BinSplit(double Gain, int Feature, int LastLeftBin, int FirstRightBin);

/// <summary>A bit for each bin. Scanning only the bins that a node uses keeps small nodes cheap.</summary>
[InlineArray(Words)]
internal struct BinSet
{
    public const int Words = BinnedColumn.MostBins / 64;

    private ulong word;
}

/// <summary>Finds the best split of one node at a time from histograms. Each tree has its own.</summary>
internal abstract class SplitFinder
{
    /// <summary>The weight of the current node.</summary>
    public double Weight { get; protected set; }

    /// <summary>Makes these samples the current node, and says whether their targets differ.</summary>
    public abstract bool Start(ReadOnlySpan<DrawnRow> samples);

    /// <summary>What the current node predicts as a leaf. Valid until the next node starts.</summary>
    public abstract ReadOnlySpan<double> LeafValues();

    /// <summary>Replaces the best split so far if the feature has a better one.</summary>
    public abstract void Improve(ReadOnlySpan<DrawnRow> samples, BinnedColumn column, int feature, ref BinSplit best);
}

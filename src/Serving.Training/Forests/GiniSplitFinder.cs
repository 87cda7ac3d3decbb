using System.Numerics;
using System.Runtime.CompilerServices;

namespace Serving.Training.Forests;

/// <summary>Splits to reduce Gini impurity, for any number of classes. A leaf holds each class's share.</summary>
/// <param name="classWeights">They shape the impurity and the shares. The leaf size still counts rows.</param>
internal sealed class GiniSplitFinder(double[] classWeights, int leafSize) : SplitFinder
{
    // The rows of each class in the first bin, then in the second, and so on. All are zero between calls.
    private readonly double[] histogram = new double[BinnedColumn.MostBins * classWeights.Length];
    private readonly double[] totals = new double[classWeights.Length];
    private readonly double[] left = new double[classWeights.Length];
    private readonly double[] shares = new double[classWeights.Length];

    // The sums of totals and of left, in which each row has its class's weight.
    private double totalMass;
    private double leftMass;

    // Deep nodes hold few of the classes, and only those are scanned.
    private readonly int[] present = new int[classWeights.Length];
    private int presentCount;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Start(ReadOnlySpan<DrawnRow> samples)
    {
        Array.Clear(totals);
        (Weight, presentCount) = (0, 0);
        foreach (ref readonly var sample in samples)
        {
            var label = (int)sample.Target;
            if (totals[label] == 0)
            {
                present[presentCount++] = label;
            }

            totals[label] += sample.Weight;
            Weight += sample.Weight;
        }

        totalMass = 0;
        foreach (var label in present.AsSpan(0, presentCount))
        {
            totals[label] *= classWeights[label];
            totalMass += totals[label];
        }

        return presentCount > 1;
    }

    public override ReadOnlySpan<double> LeafValues()
    {
        for (var label = 0; label < shares.Length; label++)
        {
            shares[label] = totals[label] / totalMass;
        }

        return shares;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Improve(ReadOnlySpan<DrawnRow> samples, BinnedColumn column, int feature, ref BinSplit best)
    {
        var used = default(BinSet);
        foreach (ref readonly var sample in samples)
        {
            var bin = column.Bins[sample.Row];
            histogram[(bin * classWeights.Length) + (int)sample.Target] += sample.Weight;
            used[bin >> 6] |= 1UL << bin;
        }

        Array.Clear(left);
        leftMass = 0;
        var (leftWeight, previous) = (0.0, 0);
        for (var word = 0; word < BinSet.Words; word++)
        {
            for (var bits = used[word]; bits != 0; bits &= bits - 1)
            {
                var bin = (word << 6) + BitOperations.TrailingZeroCount(bits);
                if (leftWeight >= leafSize && Weight - leftWeight >= leafSize
                    && Gain() is var gain && gain > best.Gain)
                {
                    best = new BinSplit(gain, feature, previous, bin);
                }

                leftWeight += MoveLeft(bin);
                previous = bin;
            }
        }
    }

    // The drop in impurity is the sum of the drops in each class's variance.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Gain()
    {
        var squares = 0.0;
        foreach (var label in present.AsSpan(0, presentCount))
        {
            var imbalance = (left[label] * totalMass) - (totals[label] * leftMass);
            squares += imbalance * imbalance;
        }

        return squares / (leftMass * (totalMass - leftMass));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double MoveLeft(int bin)
    {
        var cells = histogram.AsSpan(bin * classWeights.Length, classWeights.Length);
        var moved = 0.0;
        foreach (var label in present.AsSpan(0, presentCount))
        {
            moved += cells[label];
            left[label] += cells[label] * classWeights[label];
            leftMass += cells[label] * classWeights[label];
            cells[label] = 0;
        }

        return moved;
    }
}

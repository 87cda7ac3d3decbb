using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Serving.Training.Forests;

/// <summary>Splits to reduce the squared error. For targets of 0 and 1, that is the same as Gini impurity.</summary>
internal sealed class VarianceSplitFinder(int leafSize) : SplitFinder
{
    // A bin is its weight and its weighted sum of targets. All are zero between calls.
    private readonly Vector128<double>[] histogram = new Vector128<double>[BinnedColumn.MostBins];
    private readonly double[] mean = new double[1];
    private double sum;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override bool Start(ReadOnlySpan<DrawnRow> samples)
    {
        var (weight, total, first, differ) = (0.0, 0.0, samples[0].Target, false);
        foreach (ref readonly var sample in samples)
        {
            weight += sample.Weight;
            total += sample.Weight * sample.Target;
            differ |= sample.Target != first;
        }

        (Weight, sum) = (weight, total);
        return differ;
    }

    public override ReadOnlySpan<double> LeafValues()
    {
        mean[0] = sum / Weight;
        return mean;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Improve(ReadOnlySpan<DrawnRow> samples, BinnedColumn column, int feature, ref BinSplit best)
    {
        var cells = histogram.AsSpan(0, BinnedColumn.MostBins);
        var used = samples.Length < column.BinCount ? FillFew(samples, column.Bins) : FillMany(samples, column);
        var (weight, total, fewest, bestGain) = (Weight, sum, (double)leafSize, best.Gain);
        var (left, previous) = (Vector128<double>.Zero, 0);
        for (var word = 0; word < BinSet.Words; word++)
        {
            for (var bits = used[word]; bits != 0; bits &= bits - 1)
            {
                var bin = (byte)((word << 6) + BitOperations.TrailingZeroCount(bits));

                // The gain is imbalance² / spread, up to the node's own factor. Dividing waits until it is the best.
                var (leftWeight, rightWeight) = (left[0], weight - left[0]);
                var imbalance = (left[1] * weight) - (total * leftWeight);
                var spread = leftWeight * rightWeight;
                if (imbalance * imbalance > bestGain * spread && leftWeight >= fewest && rightWeight >= fewest)
                {
                    bestGain = imbalance * imbalance / spread;
                    best = new BinSplit(bestGain, feature, previous, bin);
                }

                left += cells[bin];
                cells[bin] = Vector128<double>.Zero;
                previous = bin;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private BinSet FillFew(ReadOnlySpan<DrawnRow> samples, byte[] bins)
    {
        var cells = histogram.AsSpan(0, BinnedColumn.MostBins);
        var used = default(BinSet);
        foreach (ref readonly var sample in samples)
        {
            var bin = bins[sample.Row];
            cells[bin] += Vector128.Create(sample.Weight, sample.Weight * sample.Target);
            used[bin >> 6] |= 1UL << bin;
        }

        return used;
    }

    // With more samples than bins, it is cheaper to look afterwards for the bins that were used.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private BinSet FillMany(ReadOnlySpan<DrawnRow> samples, BinnedColumn column)
    {
        var cells = histogram.AsSpan(0, BinnedColumn.MostBins);
        var bins = column.Bins;
        foreach (ref readonly var sample in samples)
        {
            cells[bins[sample.Row]] += Vector128.Create(sample.Weight, sample.Weight * sample.Target);
        }

        var used = default(BinSet);
        for (var bin = 0; bin < column.BinCount; bin++)
        {
            used[bin >> 6] |= (cells[bin][0] > 0 ? 1UL : 0) << bin;
        }

        return used;
    }
}

using System.Collections.Immutable;
using Serving.Inference;
using Serving.Inference.Steps;

namespace Serving.Formats.XGBoost;

/// <summary>The ways in which XGBoost keeps a row's quantiles and expectiles from crossing.</summary>
internal static class OrderedOutputs
{
    private const float LeastGap = 1e-6f;

    /// <summary>Batcher's odd-even merge sort, whose comparisons do not depend on the values.</summary>
    public static ImmutableArray<int> Sort(ModelBuilder builder, ImmutableArray<int> margins)
    {
        int[] columns = [.. margins];
        foreach (var (low, high) in Comparisons(columns.Length))
        {
            (columns[low], columns[high]) = (
                builder.Apply(Operation.Min, columns[low], columns[high]),
                builder.Apply(Operation.Max, columns[low], columns[high]));
        }

        return [.. columns];
    }

    /// <summary>Each margin after the first is a gap above the output before it, through the softplus.</summary>
    public static ImmutableArray<int> Accumulate(ModelBuilder builder, ImmutableArray<int> margins)
    {
        List<int> columns = [margins[0]];
        foreach (var margin in margins.Skip(1))
        {
            var gap = builder.Apply(Operation.Add, builder.Constant(LeastGap), SoftPlus(builder, margin));
            columns.Add(builder.Apply(Operation.Add, columns[^1], gap));
        }

        return [.. columns];
    }

    /// <summary>The margin from which <see cref="Accumulate"/> makes this gap.</summary>
    public static double MarginOfGap(float gap)
    {
        var excess = Math.Max(gap - LeastGap, LeastGap);
        return excess + MathF.Log((float)(1 - Math.Exp(-excess)));
    }

    private static IEnumerable<(int Low, int High)> Comparisons(int count)
    {
        for (var run = 1; run < count; run *= 2)
        {
            for (var distance = run; distance > 0; distance /= 2)
            {
                for (var low = distance % run; low + distance < count; low++)
                {
                    var isLowHalf = (low - (distance % run)) / distance % 2 == 0;
                    if (isLowHalf && low / (2 * run) == (low + distance) / (2 * run))
                    {
                        yield return (low, low + distance);
                    }
                }
            }
        }
    }

    // In the form that cannot overflow.
    private static int SoftPlus(ModelBuilder builder, int margin)
    {
        var tail = builder.Apply(Operation.Exp, builder.Apply(Operation.Negate, builder.Apply(Operation.Abs, margin)));
        return builder.Apply(
            Operation.Add,
            builder.Apply(Operation.Max, margin, builder.Constant(0)),
            builder.Apply(Operation.Log, builder.Apply(Operation.Add, builder.Constant(1), tail)));
    }
}

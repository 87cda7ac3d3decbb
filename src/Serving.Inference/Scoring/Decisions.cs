using System.Numerics;

namespace Serving.Inference.Scoring;

/// <summary><see cref="ModelOutput.Decide"/> for a block, without the branches that real classes mispredict.</summary>
internal static class Decisions
{
    public static void Write(ModelOutput output, in Block block, Span<double> decisions)
    {
        var row = 0;
        var usesProbabilities = output.Threshold is not null || output.Prediction is null;
        for (; usesProbabilities && row + Vector<double>.Count <= decisions.Length; row += Vector<double>.Count)
        {
            var index = row / Vector<double>.Count;
            var classes = output.Threshold is { } threshold
                ? ByThreshold(output, block, index, threshold)
                : MostProbable(output, block, index);
            classes.CopyTo(decisions[row..]);
        }

        for (; row < decisions.Length; row++)
        {
            decisions[row] = output.Decide(block.Row(row), block.Stride);
        }
    }

    private static Vector<double> ByThreshold(ModelOutput output, in Block block, int index, double threshold)
    {
        var positive = output.PositiveClass;
        var probabilities = block.Vectors(output.Probabilities[positive])[index];
        var isPositive = Vector.GreaterThanOrEqual(probabilities, new Vector<double>(threshold));
        return Vector.ConditionalSelect(isPositive, new Vector<double>(positive), new Vector<double>(1 - positive));
    }

    private static Vector<double> MostProbable(ModelOutput output, in Block block, int index)
    {
        var columns = output.Probabilities;
        var best = Vector<double>.Zero;
        var highest = block.Vectors(columns[0])[index];
        for (var candidate = 1; candidate < columns.Length; candidate++)
        {
            var probabilities = block.Vectors(columns[candidate])[index];
            var isHigher = Vector.GreaterThan(probabilities, highest);
            best = Vector.ConditionalSelect(isHigher, new Vector<double>(candidate), best);
            highest = Vector.ConditionalSelect(isHigher, probabilities, highest);
        }

        return best;
    }
}

namespace Serving.Benchmarks;

internal static class Agreement
{
    // Some libraries add their leaves as floats, and others as doubles.
    private const double Tolerance = 1e-5;

    /// <summary>Requires two sequences of scores to be equally long, and equal but for rounding.</summary>
    public static void Require(string contender, ReadOnlySpan<double> scores, ReadOnlySpan<double> expected)
    {
        if (scores.Length != expected.Length)
        {
            throw new BenchmarkException($"{contender} gives {scores.Length} scores, not {expected.Length}.");
        }

        for (var index = 0; index < scores.Length; index++)
        {
            var (score, ours) = (scores[index], expected[index]);
            var isClose = Math.Abs(score - ours) <= Tolerance * Math.Max(1, Math.Abs(ours));
            if (!isClose)
            {
                throw new BenchmarkException($"{contender} gives {score} as score {index}, where ours is {ours}.");
            }
        }
    }
}

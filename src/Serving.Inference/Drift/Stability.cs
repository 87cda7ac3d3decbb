namespace Serving.Inference.Drift;

/// <summary>The population stability index of two histograms, and what it says.</summary>
internal sealed record Stability(double Index, DriftStatus Status)
{
    private const double ModerateFrom = 0.1;
    private const double DriftedFrom = 0.25;

    // The standard normal's 99.9th percentile.
    private const double RareDeviation = 3.09;

    public static Stability Of(IReadOnlyList<long> reference, IReadOnlyList<long> live)
    {
        var (referenceRows, liveRows) = ((double)reference.Sum(), (double)live.Sum());

        // An empty bin would make the index infinite. It gets half a row of the smaller side.
        var least = 0.5 / Math.Min(referenceRows, liveRows);
        var shares = reference.Zip(live)
            .Where(bin => bin.First + bin.Second > 0)
            .Select(bin => (Math.Max(least, bin.First / referenceRows), Math.Max(least, bin.Second / liveRows)))
            .ToList<(double Expected, double Actual)>();
        var index = shares.Sum(bin => (bin.Actual - bin.Expected) * Math.Log(bin.Actual / bin.Expected));
        var byChance = ((1 / referenceRows) + (1 / liveRows)) * RareChiSquare(Math.Max(1, shares.Count - 1));
        var status = index < Math.Max(ModerateFrom, byChance) ? DriftStatus.Stable
            : index < DriftedFrom ? DriftStatus.Moderate
            : DriftStatus.Drifted;
        return new Stability(index, status);
    }

    // Between two samples of one population the index is chi-square, scaled. This is Wilson and Hilferty's quantile.
    private static double RareChiSquare(int degrees)
    {
        var variance = 2.0 / (9 * degrees);
        return degrees * Math.Pow(1 - variance + (RareDeviation * Math.Sqrt(variance)), 3);
    }
}

namespace Serving.Formats.ScikitLearn.Numbers;

/// <summary>Functions that differ from one range of a number to the next.</summary>
internal static class Piecewise
{
    private const double RoundingError = 1e-13;
    private const double FloatRoundingError = 4e-7;

    /// <summary>
    /// A learnt threshold is often one of the training values itself. Where our last digit may differ from the
    /// library's, a value this near to such a threshold is taken as equal to it, as it is in the library.
    /// </summary>
    public static double Slack(Feature feature, double[] thresholds) => feature.IsInexact
        ? (feature.IsFloat ? FloatRoundingError : RoundingError)
            * thresholds.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max()
        : 0;

    /// <summary>Replaces a value by one of the ascending thresholds, if within their <see cref="Slack"/>.</summary>
    public static Feature Snap(Feature feature, double[] thresholds)
    {
        if (Slack(feature, thresholds) is not (> 0 and var slack))
        {
            return feature;
        }

        var bounds = Array.ConvertAll(thresholds[1..], threshold => threshold - slack);
        var nearest = Select(feature, bounds, Array.ConvertAll(thresholds, double[] (threshold) => [threshold]))[0];
        return (feature - nearest).Abs.Above(slack).Choose(feature, nearest) with { Stored = feature.Stored };
    }

    /// <summary>The row whose index is the count of bounds that are at most the feature, as in searchsorted.</summary>
    /// <param name="rows">One more than there are bounds. A missing value gets the first.</param>
    public static Feature[] Select(Feature feature, double[] bounds, double[][] rows)
    {
        var step = Ranges.Select(feature.Column, Array.ConvertAll(bounds, Math.BitDecrement), rows);
        return [.. Vectors.Add(step, [feature]).Select(value => value with { MayBeMissing = false })];
    }

    /// <summary>NumPy's <c>interp</c>, with its operations, so with its bits. NaN stays NaN.</summary>
    public static Feature Interpolate(Feature feature, double[] xs, double[] ys)
    {
        double Slope(int at) =>
            at + 1 < xs.Length && xs[at + 1] > xs[at] ? (ys[at + 1] - ys[at]) / (xs[at + 1] - xs[at]) : 0;

        double[][] pieces = [[xs[0], ys[0], 0], .. xs.Select((x, at) => new[] { x, ys[at], Slope(at) })];
        var piece = Select(feature, xs, pieces);
        return (piece[2] * (feature - piece[0])) + piece[1];
    }
}

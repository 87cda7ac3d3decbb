using Serving.Inference.Steps;

namespace Serving.Inference.Explanations;

/// <summary>What a raw score is measured in. Callers see these words.</summary>
internal static class Scales
{
    public const string LogOdds = "log-odds";
    public const string OneVersusRest = "one-vs-rest log-odds";
    public const string Softmax = "softmax margin";
    public const string Other = "raw score";

    private static readonly double[] Near = [-5, -2, -1, -0.5, 0.25, 1, 2, 5];
    private static readonly double[] Everywhere = [-1e9, -1e6, -1e3, -30, .. Near, 30, 1e3, 1e6, 1e9];

    private static readonly (string Scale, Func<double, double> InverseLink)[] Named =
    [
        (LogOdds, score => 1 / (1 + Math.Exp(-score))),
        ("log of the prediction", Math.Exp),
        ("probit", NormalDistribution.Cdf),
        ("inverse of the prediction", score => 1 / score),
    ];

    public static string OfResult(ModelOutput output) =>
        output.Score is not null ? "anomaly score" : output.IsClassifier ? "probability" : "prediction";

    /// <summary>
    /// Names a function from a column to a model's result by its values, since each format spells it in other steps.
    /// The sign turns the column into the raw score. Null if the result neither rises nor falls with the column, or
    /// if there is one where the column has no value.
    /// </summary>
    public static (string Scale, int Sign)? Recognise(Func<double, double> function)
    {
        if (!double.IsNaN(function(double.NaN)))
        {
            return null;
        }

        foreach (var (scale, inverseLink) in Named)
        {
            foreach (var sign in (ReadOnlySpan<int>)[1, -1])
            {
                if (Near.All(score => AreClose(function(sign * score), inverseLink(score))))
                {
                    return (scale, sign);
                }
            }
        }

        double[] results = [.. Everywhere.Select(function).Where(result => !double.IsNaN(result))];
        var directions = results.Zip(results.Skip(1), (earlier, later) => Math.Sign(later.CompareTo(earlier)));
        return directions.Where(sign => sign != 0).Distinct().ToList() is [var direction] ? (Other, direction) : null;
    }

    private static bool AreClose(double found, double expected) =>
        Math.Abs(found - expected) <= 1e-6 * Math.Max(1, Math.Abs(expected));
}

using Serving.Formats.Python;
using Serving.Formats.ScikitLearn.Trees;

namespace Serving.Formats.ScikitLearn.Numbers;

/// <summary>The feature selectors. Most save only scores, from which their choice is made again.</summary>
internal static class Selectors
{
    public static Table ByVariance(Conversion _, Estimator selector, Table table)
    {
        var threshold = selector.Number("threshold");
        var mask = selector.Numbers("variances_").Select(variance => variance > threshold);
        return Keep(selector, table, mask, allowsMissing: true);
    }

    public static Table Univariate(Conversion _, Estimator selector, Table table)
    {
        var isGeneric = selector.Class == "GenericUnivariateSelect";
        var (mode, setting) = selector.Class switch
        {
            "SelectKBest" => ("k_best", "k"),
            "SelectPercentile" => ("percentile", "percentile"),
            _ when isGeneric => (selector.Choice("mode", "k_best", "percentile", "fpr", "fdr", "fwe"), "param"),
            _ => (selector.Class["Select".Length..].ToLowerInvariant(), "alpha"),
        };
        var scores = Array.ConvertAll(
            selector.Numbers("scores_"), score => double.IsNaN(score) ? double.MinValue : score);
        var level = selector[setting] is "all" ? scores.Length : selector.Number(setting);
        var mask = mode switch
        {
            "k_best" => Best(scores, (int)level),
            "percentile" => TopShare(scores, level),
            _ => Significant(selector.Numbers("pvalues_"), mode, level),
        };
        return Keep(selector, table, mask, allowsMissing: false);
    }

    /// <summary>For recursive elimination and sequential selection, which save their choice.</summary>
    public static Table BySupport(Conversion _, Estimator selector, Table table)
    {
        var mask = selector.Numbers("support_").Select(isKept => isKept != 0);
        return Keep(selector, table, mask, MissingValues.AreTaken(InnerOf(selector)));
    }

    public static Prediction[] PredictAfterElimination(Conversion conversion, Estimator selector, Table table) =>
        conversion.Predict(selector.Child("estimator_"), BySupport(conversion, selector, table));

    public static Table FromModel(Conversion _, Estimator selector, Table table)
    {
        var model = InnerOf(selector);
        var scores = Importances.Of(selector, model);
        var threshold = Importances.Threshold(selector, model, scores);
        var most = selector.Has("max_features_") ? selector.Integer("max_features_")
            : selector.Has("max_features") ? selector.Integer("max_features")
            : scores.Length;
        var best = scores.Index().OrderByDescending(score => score.Item).Take(most)
            .Select(score => score.Index).ToHashSet();
        var mask = scores.Select((score, index) => best.Contains(index) && !(score < threshold));
        return Keep(selector, table, mask, MissingValues.AreTaken(model));
    }

    /// <summary>NumPy's percentile, with its way of interpolating.</summary>
    public static double Percentile(double[] values, double percent)
    {
        double[] sorted = [.. values.Order()];
        var position = (sorted.Length - 1) * (percent / 100);
        var (below, above) = (sorted[(int)position], sorted[Math.Min((int)position + 1, sorted.Length - 1)]);
        var share = position - (int)position;
        return share < 0.5 ? below + ((above - below) * share) : above - ((above - below) * (1 - share));
    }

    private static Estimator InnerOf(Estimator selector) =>
        selector.Child(selector.Has("estimator_") ? "estimator_" : "estimator");

    // A selector that takes and gives a data frame does not check its values.
    private static Table Keep(Estimator selector, Table table, IEnumerable<bool> mask, bool allowsMissing)
    {
        var givesFrame = selector["_sklearn_output_config"] is PythonDictionary config
            && config.GetValueOrDefault("transform") is "pandas" or "polars" && selector.Since(3);
        table = givesFrame && selector.Has("feature_names_in_") ? table : table.Finite(selector, allowsMissing);
        return table.Select(mask.Index().Where(column => column.Item).Select(column => column.Index));
    }

    // Of equal scores, the later column wins.
    private static IEnumerable<bool> Best(double[] scores, int count)
    {
        var best = scores.Index().OrderBy(score => score.Item).TakeLast(count).Select(score => score.Index).ToHashSet();
        return scores.Select((_, index) => best.Contains(index));
    }

    private static IEnumerable<bool> TopShare(double[] scores, double percent)
    {
        var threshold = Percentile(scores, 100 - percent);
        var ties = Enumerable.Range(0, scores.Length).Where(index => scores[index] == threshold).ToList();
        var room = (int)(scores.Length * percent / 100) - scores.Count(score => score > threshold);
        var keptTies = (room < 0 ? ties.SkipLast(-room) : ties.Take(room)).ToHashSet();
        return scores.Select((score, index) =>
            percent == 100 || (percent > 0 && (score > threshold || keptTies.Contains(index))));
    }

    private static IEnumerable<bool> Significant(double[] pValues, string mode, double alpha)
    {
        var count = pValues.Length;
        var discovered = pValues.Where(p => !double.IsNaN(p)).Order()
            .Where((p, rank) => p <= alpha / count * (rank + 1));
        var largest = discovered.DefaultIfEmpty(double.NaN).Last();
        return pValues.Select(p => mode switch
        {
            "fpr" => p < alpha,
            "fwe" => p < alpha / count,
            _ => p <= largest,
        });
    }
}

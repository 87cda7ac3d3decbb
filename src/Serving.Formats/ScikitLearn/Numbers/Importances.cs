using System.Globalization;
using Serving.Formats.ScikitLearn.Trees;

namespace Serving.Formats.ScikitLearn.Numbers;

/// <summary>What SelectFromModel ranks columns by. A tree model computes it anew each time, and so must we.</summary>
internal static class Importances
{
    // The threshold for a model that sets coefficients to zero itself.
    private const double NearZero = 1e-5;

    private const string Advice = "Select the columns once, and name them in a ColumnTransformer.";

    public static double[] Of(Estimator selector, Estimator model)
    {
        selector.Choice("importance_getter", "auto");
        return model.Package != "sklearn" ? throw selector.Unsupported($"the importances of {model.Class}", Advice)
            : model.Has("coef_") ? Norms(model.Values.Columns(model["coef_"]), selector.Number("norm_order"))
            : OfTrees(model) ?? throw selector.Unsupported($"the importances of {model.Class}", Advice);
    }

    public static double Threshold(Estimator selector, Estimator model, double[] scores)
    {
        var setting = selector["threshold"] ?? (IsSparse(model) ? NearZero : "mean");
        if (setting is not string text)
        {
            return SavedValues.Number(setting);
        }

        var parts = text.Split('*', StringSplitOptions.TrimEntries);
        var scale = parts.Length > 1 ? double.Parse(parts[0], CultureInfo.InvariantCulture) : 1;
        double[] sorted = [.. scores.Order()];
        return scale * parts[^1] switch
        {
            "mean" => scores.Average(),
            "median" => (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2,
            _ => throw selector.Unsupported($"threshold={Estimator.Describe(text)}", Advice),
        };
    }

    private static bool IsSparse(Estimator model)
    {
        bool IsNamed(string part) => model.Class.Contains(part, StringComparison.Ordinal);

        var hasRatio = IsNamed("ElasticNet") || (IsNamed("LogisticRegression") && model.Since(8));
        var ratio = model["l1_ratio_"] ?? model["l1_ratio"];
        return model["penalty"] is "l1" || IsNamed("Lasso")
            || (hasRatio && ratio is not null && model.Values.Numbers(ratio).All(share => Math.Abs(share - 1) < 1e-5));
    }

    private static double[] Norms(double[][] columns, double order) => Array.ConvertAll(columns, column => order switch
    {
        _ when column.Length == 1 => Math.Abs(column[0]),
        double.PositiveInfinity => column.Max(Math.Abs),
        _ => Math.Pow(column.Sum(weight => Math.Pow(Math.Abs(weight), order)), 1 / order),
    });

    private static double[]? OfTrees(Estimator model)
    {
        if (model.Has("tree_"))
        {
            return Normalised(new SavedTree(model).ImpurityDecreases());
        }

        var isBoosted = model.Class.StartsWith("GradientBoosting", StringComparison.Ordinal);
        if (!isBoosted && !Forests.IsForest(model))
        {
            return null;
        }

        var trees = model.Children("estimators_").Select(tree => new SavedTree(tree).ImpurityDecreases());
        return Normalised(trees.Select(tree => isBoosted ? tree : Normalised(tree))
            .Aggregate((sums, tree) => [.. sums.Zip(tree, (sum, value) => sum + value)]));
    }

    private static double[] Normalised(double[] values) =>
        values.Sum() is > 0 and var total ? Array.ConvertAll(values, value => value / total) : values;
}

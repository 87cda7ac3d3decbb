using Serving.Inference.Steps;
using static Serving.Formats.ScikitLearn.Numbers.Elementary;

namespace Serving.Formats.ScikitLearn.Numbers;

/// <summary>The transformers that change the shape of a column's distribution.</summary>
internal static class Distributions
{
    // QuantileTransformer takes a value this near to a bound as that bound.
    private const double NearBound = 1e-7;

    // The normal quantiles of NearBound less the machine's epsilon, and of one less that.
    private const double LeastNormal = -5.199337582605575;
    private const double MostNormal = 5.19933758270342;

    public static Table Power(Conversion conversion, Estimator transformer, Table table)
    {
        var lambdas = transformer.Numbers("lambdas_");
        var powers = table.Numbers(transformer, allowsMissing: true).Map((x, index) =>
        {
            if (!IsBoxCox(transformer))
            {
                return x.Below(0).Choose(-BoxCox(Log1P(-x), 2 - lambdas[index]), BoxCox(Log1P(x), lambdas[index]));
            }

            (-x).AtLeast(0).Reject("the Box-Cox transformation takes only positive numbers");
            return BoxCox(x.Log, lambdas[index]);
        }).InPrecisionOf(table);
        return transformer.Flag("standardize") ? conversion.Transform(transformer.Child("_scaler"), powers) : powers;
    }

    public static Table InvertPower(Conversion conversion, Estimator transformer, Table table)
    {
        var lambdas = transformer.Numbers("lambdas_");
        table = transformer.Flag("standardize") ? conversion.Invert(transformer.Child("_scaler"), table) : table;
        return table.Map((y, index) => IsBoxCox(transformer)
            ? LogOfInverse(y, lambdas[index]).Exp
            : y.Below(0).Choose(-ExpM1(LogOfInverse(-y, 2 - lambdas[index])), ExpM1(LogOfInverse(y, lambdas[index]))));
    }

    /// <summary>Interpolates from both ends and takes the mean, for the sake of quantiles that are equal.</summary>
    public static Table Quantile(Conversion conversion, Estimator transformer, Table table)
    {
        var (columns, ranks) = (QuantilesOf(transformer), transformer.Numbers("references_"));
        conversion.NoteInexactSplits(table);
        static double[] Mirrored(double[] values) => [.. Enumerable.Reverse(values).Select(value => -value)];
        return table.Numbers(transformer, allowsMissing: true).Map((x, index) =>
        {
            var quantiles = columns[index];
            x = Piecewise.Snap(x, quantiles);
            var rising = Piecewise.Interpolate(x, quantiles, ranks);
            var falling = Piecewise.Interpolate(-x, Mirrored(quantiles), Mirrored(ranks));
            var rank = AtBounds(transformer, x, quantiles, (rising - falling) * 0.5, [0, 1], table.IsFloat);
            rank = IsNormal(transformer) ? ToNormal(table.IsFloat ? rank.ToFloat() : rank) : rank;
            return table.IsSparse ? OnlyStored(transformer, x, rank) : rank;
        }).InPrecisionOf(table);
    }

    public static Table InvertQuantile(Conversion _, Estimator transformer, Table table)
    {
        var (columns, ranks) = (QuantilesOf(transformer), transformer.Numbers("references_"));
        return table.Map((y, index) =>
        {
            var rank = IsNormal(transformer) ? y.Apply(Operation.NormalCdf) : y;
            var between = Piecewise.Interpolate(rank, ranks, columns[index]);
            return AtBounds(transformer, rank, [0, 1], between, columns[index], inFloats: false);
        });
    }

    private static bool IsBoxCox(Estimator transformer) =>
        transformer.Choice("method", "yeo-johnson", "box-cox") == "box-cox";

    private static bool IsNormal(Estimator transformer) =>
        transformer.Choice("output_distribution", "uniform", "normal") == "normal";

    private static Feature BoxCox(Feature logarithm, double lambda) =>
        Math.Abs(lambda) < Epsilon ? logarithm : ExpM1(logarithm * lambda) / lambda;

    private static Feature LogOfInverse(Feature y, double lambda) =>
        Math.Abs(lambda) < Epsilon ? y : Log1P(y * lambda) / lambda;

    private static double[][] QuantilesOf(Estimator transformer)
    {
        var columns = transformer.Values.Columns(transformer.Required("quantiles_"));
        return columns.Any(column => column.Any(double.IsNaN))
            ? throw transformer.Unsupported("a column that had no value in fitting", "Leave that column out.")
            : columns;
    }

    private static Feature AtBounds(
        Estimator transformer, Feature x, double[] from, Feature between, double[] to, bool inFloats)
    {
        Feature Moved(double by) => inFloats ? (x + (float)by).ToFloat() : x + by;

        var (isLeast, isMost) = IsNormal(transformer)
            ? (Moved(-NearBound).Below(from[0]), Moved(NearBound).Above(from[^1]))
            : (x.Is(from[0]), x.Is(from[^1]));
        return isLeast.Choose(to[0], isMost.Choose(to[^1], between));
    }

    private static Feature ToNormal(Feature rank) =>
        rank.Apply(Operation.NormalQuantile).Clip(LeastNormal, MostNormal) with { IsInexact = true };

    private static Feature OnlyStored(Estimator transformer, Feature x, Feature result)
    {
        if (!transformer.Flag("ignore_implicit_zeros"))
        {
            x.Below(0).Reject("QuantileTransformer takes no negative number in a sparse matrix");
        }

        return x.IsAbsent(transformer).Choose(0, result);
    }
}

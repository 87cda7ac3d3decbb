using Serving.Inference.Steps;

namespace Serving.Formats.ScikitLearn.Numbers;

/// <summary>
/// Each keeps the library's own operations, in its order and precision, since a later split can see the last bit.
/// A sparse matrix is multiplied by the reciprocal of what a dense one is divided by.
/// </summary>
internal static class Scalers
{
    private const double SmallestNorm = 10 * Elementary.Epsilon;

    public static Table Standard(Conversion conversion, Estimator scaler, Table table)
    {
        // Since 1.8, the mean and the scale take the table's precision first.
        double[] Learnt(string name) => table is { IsFloat: true, IsSparse: false } && scaler.Since(8)
            ? Array.ConvertAll(scaler.Numbers(name), value => (double)(float)value)
            : scaler.Numbers(name);

        scaler.Required("n_samples_seen_");
        table = Read(conversion, scaler, table, scaler.Has("mean_") ? "mean_" : null);
        table = scaler.Flag("with_mean") ? Apply(table, Operation.Subtract, Learnt("mean_")) : table;
        return scaler.Flag("with_std") ? Divide(table, Learnt("scale_")) : table;
    }

    public static Table Robust(Conversion conversion, Estimator scaler, Table table)
    {
        table = Read(conversion, scaler, table, scaler.Flag("with_centering") ? "center_" : null);
        table = scaler.Flag("with_centering") ? Apply(table, Operation.Subtract, scaler.Numbers("center_")) : table;
        return scaler.Flag("with_scaling") ? Divide(table, scaler.Numbers("scale_")) : table;
    }

    public static Table MinMax(Conversion conversion, Estimator scaler, Table table)
    {
        table = Apply(Read(conversion, scaler, table, "data_max_"), Operation.Multiply, scaler.Numbers("scale_"));
        table = Apply(table, Operation.Add, scaler.Numbers("min_"));
        return scaler.Flag("clip") ? Clip(table, scaler.Numbers("feature_range")) : table;
    }

    public static Table MaxAbs(Conversion conversion, Estimator scaler, Table table)
    {
        table = Divide(Read(conversion, scaler, table, "max_abs_"), scaler.Numbers("scale_"));
        return scaler.Flag("clip") ? Clip(table, [-1, 1]) : table;
    }

    public static Table InvertStandard(Conversion _, Estimator scaler, Table table)
    {
        table = scaler.Flag("with_std") ? Apply(table, Operation.Multiply, scaler.Numbers("scale_")) : table;
        return scaler.Flag("with_mean") ? Apply(table, Operation.Add, scaler.Numbers("mean_")) : table;
    }

    public static Table InvertRobust(Conversion _, Estimator scaler, Table table)
    {
        table = scaler.Flag("with_scaling") ? Apply(table, Operation.Multiply, scaler.Numbers("scale_")) : table;
        return scaler.Flag("with_centering") ? Apply(table, Operation.Add, scaler.Numbers("center_")) : table;
    }

    public static Table InvertMinMax(Conversion _, Estimator scaler, Table table) =>
        Divide(Apply(table, Operation.Subtract, scaler.Numbers("min_")), scaler.Numbers("scale_"));

    public static Table InvertMaxAbs(Conversion _, Estimator scaler, Table table) =>
        Apply(table, Operation.Multiply, scaler.Numbers("scale_"));

    public static Table Normalizer(Conversion _, Estimator normalizer, Table table)
    {
        table = table.Numbers(normalizer);
        var norm = normalizer.Choice("norm", "l1", "l2", "max") switch
        {
            "l1" => Vectors.Sum(table.Features.Select(x => x.Abs)) with { IsInexact = true },
            "l2" => Vectors.Sum(table.Features.Select(x => x * x)).Apply(Operation.Sqrt) with { IsInexact = true },
            _ => Vectors.Largest(table.Features.Select(x => x.Abs)),
        };
        norm = (table.IsSparse ? norm.Is(0) : norm.Below(SmallestNorm)).Choose(1, norm);
        return table.Map((x, _) => x / norm).InPrecisionOf(table);
    }

    public static Table Binarizer(Conversion conversion, Estimator binarizer, Table table)
    {
        var threshold = table.IsFloat ? (float)binarizer.Number("threshold") : binarizer.Number("threshold");
        conversion.NoteInexactSplits(table);
        var truths = table.Numbers(binarizer).Map((x, _) => x.Above(threshold).AsTruth()).InPrecisionOf(table);
        return table.IsSparse ? truths.ToSparse() : truths;
    }

    /// <summary>NumPy's result has 32 bits if its operand had.</summary>
    public static Table InPrecisionOf(this Table result, Table operand) =>
        operand.IsFloat ? result.Map((feature, _) => feature.ToFloat()) : result;

    /// <param name="typical">The attribute that holds a typical value of each column, if any does.</param>
    private static Table Read(Conversion conversion, Estimator scaler, Table table, string? typical)
    {
        table = table.Numbers(scaler, allowsMissing: true);
        if (typical is not null)
        {
            conversion.WarnOfFloats(scaler, typical, table);
            foreach (var (feature, value) in table.Features.Zip(scaler.Numbers(typical)))
            {
                feature.Suggest(value);
            }
        }

        return table;
    }

    private static Table Apply(Table table, Operation operation, double[] operands) =>
        table.Map((x, index) => x.Apply(operation, x.Constant(operands[index]))).InPrecisionOf(table);

    private static Table Divide(Table table, double[] divisors) => table.IsSparse
        ? Apply(table, Operation.Multiply, Array.ConvertAll(divisors, divisor => 1 / divisor))
        : Apply(table, Operation.Divide, divisors);

    private static Table Clip(Table table, double[] range) =>
        table.Map((x, _) => x.Clip(range[0], range[1])).InPrecisionOf(table);
}

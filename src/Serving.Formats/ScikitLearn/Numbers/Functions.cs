using Serving.Formats.Python;
using Serving.Inference.Schema;
using Serving.Inference.Steps;
using static Serving.Formats.ScikitLearn.Numbers.Elementary;

namespace Serving.Formats.ScikitLearn.Numbers;

/// <summary>FunctionTransformer, for the functions of NumPy and SciPy that are known by name.</summary>
internal static class Functions
{
    private static readonly string[] Identities = ["asarray", "array", "copy", "positive"];

    private static readonly Dictionary<string, Func<Feature, Feature>> Known = new()
    {
        ["log1p"] = Log1P,
        ["expm1"] = ExpM1,
        ["log"] = x => x.Log,
        ["log2"] = x => x.Log / Math.Log(2),
        ["log10"] = x => Inexact(x, Operation.Log10).Unchecked(),
        ["exp"] = x => x.Exp,
        ["exp2"] = x => x.Constant(2).Apply(Operation.Power, x).Unchecked() with { IsInexact = true },
        ["sqrt"] = x => x.Apply(Operation.Sqrt).Unchecked(),
        ["cbrt"] = x => Sign(x) * Power(x.Abs, 1.0 / 3),
        ["square"] = x => (x * x).Unchecked(),
        ["absolute"] = x => x.Abs,
        ["fabs"] = x => x.Abs,
        ["negative"] = x => -x,
        ["sign"] = Sign,
        ["floor"] = x => x.Apply(Operation.Floor),
        ["ceil"] = x => x.Apply(Operation.Ceiling),
        ["trunc"] = x => x.Apply(Operation.Truncate),
        ["rint"] = x => x.Apply(Operation.RoundHalfToEven),
        ["sin"] = x => Inexact(x, Operation.Sin).Unchecked(),
        ["cos"] = x => Inexact(x, Operation.Cos).Unchecked(),
        ["tanh"] = x => Inexact(x, Operation.Tanh),
        ["arctan"] = x => Inexact(x, Operation.Atan),
        ["isnan"] = x => x.IsMissing,
        ["nan_to_num"] = x => x.OrElse(0).Clip(double.MinValue, double.MaxValue) with { MayBeInfinite = false },
        ["expit"] = x => Vectors.Logistic(x) with { IsInexact = true },
        ["logit"] = Logit,
    };

    public static Table Transform(Conversion _, Estimator transformer, Table table) =>
        Apply(transformer, "func", "kw_args", table);

    public static Table Invert(Conversion _, Estimator transformer, Table table) =>
        Apply(transformer, "inverse_func", "inv_kw_args", table);

    private static Feature Inexact(Feature x, Operation operation) => x.Apply(operation) with { IsInexact = true };

    private static Table Apply(Estimator transformer, string setting, string arguments, Table table)
    {
        table = transformer.Flag("validate") ? table.Numbers(transformer) : table;
        var function = transformer[setting];
        var name = function is PythonName { Package: "numpy" or "scipy" } known ? known.Name : "";
        if (function is not null && transformer[arguments] is PythonDictionary { Count: > 0 })
        {
            throw transformer.Unsupported(arguments, Estimator.OwnCodeAdvice);
        }

        return function is null || Identities.Contains(name) ? table
            : Known.TryGetValue(name, out var apply)
                ? table.Map((x, _) => apply(x.AsNumber(transformer))).InPrecisionOf(table)
                : throw transformer.Unsupported(
                    $"{setting} is {Estimator.Describe(function)}",
                    $"{Estimator.OwnCodeAdvice} NumPy's {UserText.List(Known.Keys, most: 4)} can be served.");
    }
}

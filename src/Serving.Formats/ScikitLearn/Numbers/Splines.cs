using Serving.Common;
using Serving.Inference.Steps;

namespace Serving.Formats.ScikitLearn.Numbers;

/// <summary>SplineTransformer, as polynomials in the distance from the start of a value's piece.</summary>
internal static class Splines
{
    private const int MostDegree = 20;

    public static Table Transform(Conversion _, Estimator transformer, Table table)
    {
        var rule = transformer.Choice("extrapolation", "error", "constant", "linear", "continue", "periodic");
        var allowsMissing = transformer.Has("handle_missing")
            && transformer.Choice("handle_missing", "error", "zeros") == "zeros";
        var degree = transformer.Integer("degree");
        Damage.Unless(degree is >= 0 and <= MostDegree, "A spline's degree is out of range.");
        if (degree == 0 && rule is "constant" or "linear")
        {
            throw transformer.Unsupported($"degree=0 with extrapolation='{rule}'", "Use KBinsDiscretizer instead.");
        }

        var bases = Array.ConvertAll(transformer.Children("bsplines_"), spline => SplineBasis.Of(spline, degree));
        var columns = table.Numbers(transformer, allowsMissing).Features.SelectMany((x, index) =>
            Evaluate(x, bases[index], rule, isFirst: index == 0).SkipLast(transformer.Flag("include_bias") ? 0 : 1)
                .Select(value => allowsMissing ? x.IsMissing.Choose(0, value) : value));
        return new Table(columns, transformer.Flag("sparse_output"))
            .Map((value, _) => value with { MayBeMissing = false, IsInexact = true }).InPrecisionOf(table);
    }

    private static IEnumerable<Feature> Evaluate(Feature x, SplineBasis basis, string rule, bool isFirst)
    {
        var (low, high) = (basis.Knots[basis.Degree], basis.Knots[^(basis.Degree + 1)]);
        x.Suggest((low + high) / 2, isNeeded: rule == "error");
        if (rule == "error")
        {
            x.Below(low).Apply(Operation.Or, x.Above(high)).Reject("the value is outside SplineTransformer's knots");
        }
        else if (rule == "periodic")
        {
            x = high > low ? x - (((x - low) / (high - low)).Apply(Operation.Floor) * (high - low)) : x * 0;
        }

        var pieces = rule is "constant" or "linear" ? Extended(basis, rule == "linear", isFirst) : basis.Pieces;
        var rows = Array.ConvertAll(
            pieces, double[] (piece) => [piece.Origin, .. piece.Polynomials.SelectMany(terms => terms)]);
        var chosen = Piecewise.Select(x, [.. pieces.Skip(1).Select(piece => piece.Start)], rows);
        var distance = x - chosen[0];
        return chosen[1..].Chunk(basis.Degree + 1)
            .Select(terms => Enumerable.Reverse(terms).Aggregate((sum, term) => (sum * distance) + term));
    }

    // The library extends only the splines nearest to each end. For linear ones it raises their count to two, and then
    // takes that for the degree in finding the ends of every later column.
    private static SplinePiece[] Extended(SplineBasis basis, bool isLinear, bool isFirst)
    {
        var count = isLinear ? Math.Max(2, basis.Degree) : basis.Degree;
        var margin = isFirst ? basis.Degree : count;
        var (low, high) = (basis.Knots[margin], basis.Knots[^(margin + 1)]);
        var outputs = basis.Pieces[0].Polynomials.Length;
        return
        [
            basis.Tangent(low, isLinear, output => output < count),
            basis.PieceAt(low) with { Start = low },
            .. basis.Pieces.Where(piece => piece.Start > low && piece.Start <= high),
            basis.Tangent(high, isLinear, output => output >= outputs - count) with { Start = Math.BitIncrement(high) },
        ];
    }
}

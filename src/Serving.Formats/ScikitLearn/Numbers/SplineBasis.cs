using Serving.Formats.Python;

namespace Serving.Formats.ScikitLearn.Numbers;

/// <summary>What the splines are from one value on.</summary>
/// <param name="Polynomials">For each output, its coefficients for the distance from the origin, lowest first.</param>
internal sealed record SplinePiece(double Start, double Origin, double[][] Polynomials);

/// <summary>One of SciPy's B-splines, as a polynomial between each two knots.</summary>
internal sealed class SplineBasis
{
    // For each B-spline, its share in each output. A periodic basis wraps around so.
    private readonly double[][] weights;

    private SplineBasis(double[] knots, double[][] weights, int degree)
    {
        (Knots, this.weights, Degree) = (knots, weights, degree);
        Pieces = [.. Enumerable.Range(degree, knots.Length - (2 * degree) - 1).Select(Piece)];
    }

    public double[] Knots { get; }

    public int Degree { get; }

    public SplinePiece[] Pieces { get; }

    // SciPy has moved these attributes twice.
    public static SplineBasis Of(Estimator spline, int degree)
    {
        if (spline.Saved is PythonObject { State: object?[] and [PythonObject inner, ..] })
        {
            spline = spline.Child(inner, "spline");
        }

        var knots = spline.Numbers(spline.Has("t") ? "t" : "_t");
        var weights = spline.Rows(spline.Has("c") ? "c" : "_c");
        spline.Values.Spend((long)knots.Length * weights[0].Length * (degree + 1));
        return new SplineBasis(knots, weights, degree);
    }

    public SplinePiece PieceAt(double x) => Pieces.LastOrDefault(piece => piece.Start <= x, Pieces[0]);

    /// <summary>A piece that keeps some outputs' values at a point, and perhaps their slopes.</summary>
    public SplinePiece Tangent(double x, bool keepsSlope, Func<int, bool> keepsOutput)
    {
        var piece = PieceAt(x);
        double Sum(IEnumerable<double> terms) =>
            terms.Select((term, power) => term * Math.Pow(x - piece.Origin, power)).Sum();

        double[] Line(double[] terms, int output)
        {
            var line = new double[Degree + 1];
            line[0] = keepsOutput(output) ? Sum(terms) : 0;
            line[1] = keepsOutput(output) && keepsSlope ? Sum(terms.Select((term, power) => term * power).Skip(1)) : 0;
            return line;
        }

        return new(x, x, [.. piece.Polynomials.Select(Line)]);
    }

    private SplinePiece Piece(int interval)
    {
        var outputs = Array.ConvertAll(weights[0], _ => new double[Degree + 1]);
        foreach (var (offset, polynomial) in BasisIn(interval).Index())
        {
            foreach (var (output, weight) in weights[interval - Degree + offset].Index())
            {
                for (var power = 0; power <= Degree; power++)
                {
                    outputs[output][power] += weight * polynomial[power];
                }
            }
        }

        return new(Knots[interval], Knots[interval], outputs);
    }

    // The recursion of Cox and de Boor, for the B-splines that are not zero in the interval.
    private double[][] BasisIn(int interval)
    {
        double[][] lower = [[1]];
        for (var degree = 1; degree <= Degree; degree++)
        {
            double[][] raised = [.. Enumerable.Range(0, degree + 1).Select(_ => new double[degree + 1])];
            foreach (var (offset, polynomial) in lower.Index())
            {
                var (left, right) = (Knots[interval - degree + 1 + offset], Knots[interval + 1 + offset]);
                AddProduct(raised[offset], polynomial, right - Knots[interval], -1, right - left);
                AddProduct(raised[offset + 1], polynomial, Knots[interval] - left, 1, right - left);
            }

            lower = raised;
        }

        return lower;
    }

    // Adds the polynomial times (constant + slope * distance) / width, or nothing where two knots coincide.
    private static void AddProduct(double[] sum, double[] polynomial, double constant, double slope, double width)
    {
        for (var power = 0; power < polynomial.Length && width != 0; power++)
        {
            sum[power] += polynomial[power] * constant / width;
            sum[power + 1] += polynomial[power] * slope / width;
        }
    }
}

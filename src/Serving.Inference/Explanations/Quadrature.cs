using System.Collections.Concurrent;

namespace Serving.Inference.Explanations;

/// <summary>Gauss-Legendre rules on [0, 1]. One of n points is exact for polynomials of degree below 2n.</summary>
internal static class Quadrature
{
    private const int NewtonSteps = 8;

    private static readonly ConcurrentDictionary<int, (double Point, double Weight)[]> Rules = [];

    public static ReadOnlySpan<(double Point, double Weight)> Of(int points) =>
        Rules.GetOrAdd(points, count => [.. Enumerable.Range(0, count).Select(index => Root(count, index))]);

    private static (double Point, double Weight) Root(int degree, int index)
    {
        var x = Math.Cos(Math.PI * (index + 0.75) / (degree + 0.5));
        for (var step = 0; step < NewtonSteps; step++)
        {
            var (value, slope) = Legendre(degree, x);
            x -= value / slope;
        }

        return ((1 - x) / 2, 1 / ((1 - (x * x)) * Math.Pow(Legendre(degree, x).Slope, 2)));
    }

    private static (double Value, double Slope) Legendre(int degree, double x)
    {
        var (value, previous) = (x, 1.0);
        for (var order = 2; order <= degree; order++)
        {
            (value, previous) = (((((2 * order) - 1) * x * value) - ((order - 1) * previous)) / order, value);
        }

        return (value, degree * ((x * value) - previous) / ((x * x) - 1));
    }
}

namespace Serving.Inference.Steps;

/// <summary>The standard normal distribution, to about 15 significant digits even far into the lower tail.</summary>
internal static class NormalDistribution
{
    private const double DensityAtZero = 0.3989422804014327;

    // Beyond this, the tail is smaller than any double.
    private const double Farthest = 39;

    public static double Cdf(double x) => x switch
    {
        < -1 => UpperTail(-x),
        > 1 => 1 - UpperTail(x),
        _ => 0.5 + (Density(x) * Series(x)),
    };

    public static double Quantile(double probability) => probability switch
    {
        0 => double.NegativeInfinity,
        0.5 => 0,
        > 0 and < 0.5 => LowerQuantile(probability),
        > 0.5 and <= 1 => -Quantile(1 - probability),
        _ => double.NaN,
    };

    // Abramowitz and Stegun's formula 26.2.23 is good to 4.5e-4, and each of Halley's steps triples the digits.
    private static double LowerQuantile(double probability)
    {
        var t = Math.Sqrt(-2 * Math.Log(probability));
        var numerator = 2.515517 + (t * (0.802853 + (t * 0.010328)));
        var x = (numerator / (1 + (t * (1.432788 + (t * (0.189269 + (t * 0.001308))))))) - t;
        for (var step = 0; step < 2; step++)
        {
            var error = (Cdf(x) - probability) / Density(x);
            x -= error / (1 + (x * error / 2));
        }

        return x;
    }

    // x + x^3 / 3 + x^5 / (3 * 5) + ...
    private static double Series(double x)
    {
        var sum = 1.0;
        for (var divisor = 35; divisor > 1; divisor -= 2)
        {
            sum = 1 + (sum * x * x / divisor);
        }

        return x * sum;
    }

    // Laplace's continued fraction, which needs more terms the smaller x is.
    private static double UpperTail(double x)
    {
        if (x > Farthest)
        {
            return 0;
        }

        var denominator = x;
        for (var term = 16 + (int)(450 / (x * x)); term > 0; term--)
        {
            denominator = x + (term / denominator);
        }

        return Density(x) / denominator;
    }

    // The exponential would magnify the rounding error of the square, so that error is taken out.
    private static double Density(double x)
    {
        var square = x * x;
        return DensityAtZero * Math.Exp(-square / 2) * (1 - (Math.FusedMultiplyAdd(x, x, -square) / 2));
    }
}

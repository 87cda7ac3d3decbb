using Serving.Inference.Steps;

namespace Serving.Formats.ScikitLearn.Numbers;

/// <summary>Functions of one number, lowered to the model's operations without losing digits near zero.</summary>
internal static class Elementary
{
    /// <summary>NumPy's <c>finfo(float).eps</c>.</summary>
    public const double Epsilon = 2.220446049250313e-16;

    public const double FloatEpsilon = 1.1920928955078125e-07;

    // The last factor makes up for the rounding of 1 + x.
    public static Feature Log1P(Feature x)
    {
        var sum = x + 1;
        var result = sum.Is(1).Choose(x, sum.Log * (x / (sum - 1)));
        return x.Is(double.PositiveInfinity).Choose(x, result);
    }

    public static Feature ExpM1(Feature x)
    {
        var power = x.Exp;
        var nearZero = power.Is(1).Choose(x, (power - 1) * (x / power.Apply(Operation.Log)));
        return x.Abs.Below(1).Choose(nearZero, power - 1);
    }

    public static Feature Sign(Feature x) => x.Above(0) - x.Below(0);

    public static Feature Power(Feature x, double exponent) =>
        x.Apply(Operation.Power, x.Constant(exponent)).Unchecked() with { IsInexact = true };

    public static Feature Logit(Feature probability) => (probability / (1 - probability)).Log;
}

using System.Collections.Immutable;
using System.Diagnostics;

namespace Serving.Inference.Steps;

/// <summary>One operation on columns. A longer expression is a chain of these, so nothing recurses.</summary>
public sealed record ExpressionStep(Operation Operation, ImmutableArray<int> Inputs) : ModelStep(Inputs)
{
    public override int OutputCount => 1;

    internal override void Validate() => InvalidModelException.ThrowUnless(
        Enum.IsDefined(Operation) && Inputs.Length == Operation.OperandCount(),
        "An expression has an unknown operation or the wrong number of operands.");

    internal override void Evaluate(ReadOnlySpan<double> inputs, Span<double> outputs) =>
        outputs[0] = inputs.Length switch
        {
            1 => Apply(inputs[0]),
            2 => Apply(inputs[0], inputs[1]),
            _ => double.IsNaN(inputs[0]) ? double.NaN : inputs[inputs[0] != 0 ? 1 : 2],
        };

    private double Apply(double x) => Operation switch
    {
        Operation.Negate => -x,
        Operation.Abs => Math.Abs(x),
        Operation.Sqrt => Math.Sqrt(x),
        Operation.Exp => Math.Exp(x),
        Operation.Log => Math.Log(x),
        Operation.Log10 => Math.Log10(x),
        Operation.Floor => Math.Floor(x),
        Operation.Ceiling => Math.Ceiling(x),
        Operation.Truncate => Math.Truncate(x),
        Operation.RoundHalfToEven => Math.Round(x),
        Operation.Tanh => Math.Tanh(x),
        Operation.RoundToFloat => (float)x,
        Operation.Not => Truth(x == 0, x, x),
        Operation.IsMissing => double.IsNaN(x) ? 1 : 0,
        Operation.NormalCdf => NormalDistribution.Cdf(x),
        Operation.NormalQuantile => NormalDistribution.Quantile(x),
        Operation.Sin => Math.Sin(x),
        Operation.Cos => Math.Cos(x),
        Operation.Atan => Math.Atan(x),
        _ => throw new UnreachableException(),
    };

    private double Apply(double x, double y) => Operation switch
    {
        Operation.Add => x + y,
        Operation.Subtract => x - y,
        Operation.Multiply => x * y,
        Operation.Divide => x / y,
        Operation.Power => double.IsNaN(x) || double.IsNaN(y) ? double.NaN : Math.Pow(x, y),
        Operation.Min => Math.Min(x, y),
        Operation.Max => Math.Max(x, y),
        Operation.Equal => Truth(x == y, x, y),
        Operation.Less => Truth(x < y, x, y),
        Operation.LessOrEqual => Truth(x <= y, x, y),
        Operation.And => x == 0 || y == 0 ? 0 : Truth(true, x, y),
        Operation.Or => x is > 0 or < 0 || y is > 0 or < 0 ? 1 : Truth(false, x, y),
        Operation.Coalesce => double.IsNaN(x) ? y : x,
        _ => throw new UnreachableException(),
    };

    private static double Truth(bool truth, double x, double y) =>
        double.IsNaN(x) || double.IsNaN(y) ? double.NaN : truth ? 1 : 0;
}

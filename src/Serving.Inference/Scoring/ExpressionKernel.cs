using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using Serving.Inference.Steps;

namespace Serving.Inference.Scoring;

/// <summary>The operations that preparation uses most, on whole vectors of rows.</summary>
internal sealed class ExpressionKernel(ExpressionStep step) : StepKernel
{
    private static Vector<double> Missing => new(double.NaN);

    public static bool Handles(ExpressionStep expression) => expression.Operation
        is Operation.Add or Operation.Subtract or Operation.Multiply or Operation.Divide or Operation.Coalesce
        or Operation.Abs or Operation.Floor or Operation.Truncate or Operation.RoundToFloat or Operation.IsMissing
        or Operation.Max or Operation.Equal or Operation.Less or Operation.LessOrEqual or Operation.If;

    public override void Run(in Block block, int firstOutput)
    {
        var (operation, inputs) = (step.Operation, step.Inputs);
        var first = block.Vectors(inputs[0]);
        var second = block.Vectors(inputs[Math.Min(1, inputs.Length - 1)]);
        var third = block.Vectors(inputs[^1]);
        var results = block.Vectors(firstOutput);
        for (var index = 0; index < results.Length; index++)
        {
            results[index] = Apply(operation, first[index], second[index], third[index]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Apply(Operation operation, Vector<double> x, Vector<double> y, Vector<double> z) =>
        operation switch
        {
            Operation.Add => x + y,
            Operation.Subtract => x - y,
            Operation.Multiply => x * y,
            Operation.Divide => x / y,
            Operation.Coalesce => Vector.ConditionalSelect(Vector.IsNaN(x), y, x),
            Operation.Abs => Vector.Abs(x),
            Operation.Floor => Vector.Floor(x),
            Operation.Truncate => Vector.Truncate(x),
            Operation.RoundToFloat => Vector.WidenLower(Vector.Narrow(x, x)),
            Operation.IsMissing => Vector.IsNaN(x) & Vector<double>.One,
            Operation.Max => Vector.Max(x, y),
            Operation.Equal => Truth(Vector.Equals<double>(x, y), x, y),
            Operation.Less => Truth(Vector.LessThan<double>(x, y), x, y),
            Operation.LessOrEqual => Truth(Vector.LessThanOrEqual<double>(x, y), x, y),
            Operation.If =>
                Vector.ConditionalSelect(Vector.IsNaN(x), Missing, Vector.ConditionalSelect(Vector.IsZero(x), z, y)),
            _ => throw new UnreachableException(),
        };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Truth(Vector<double> holds, Vector<double> x, Vector<double> y) =>
        Vector.ConditionalSelect(Vector.IsNaN(x) | Vector.IsNaN(y), Missing, holds & Vector<double>.One);
}

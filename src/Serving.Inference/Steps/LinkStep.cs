using System.Collections.Immutable;

namespace Serving.Inference.Steps;

/// <summary>Model files store these numbers.</summary>
public enum Link
{
    /// <summary>1 / (1 + exp(-x)), for each input on its own.</summary>
    Logistic = 1,

    /// <summary>exp(x) over the sum of them all.</summary>
    Softmax = 2,

    /// <summary>x over the sum of them all.</summary>
    Normalize = 3,
}

/// <summary>Turns raw scores into probabilities, with one output for each input.</summary>
public sealed record LinkStep(Link Link, ImmutableArray<int> Inputs) : ModelStep(Inputs)
{
    public override int OutputCount => Inputs.Length;

    internal override void Validate() => InvalidModelException.ThrowUnless(
        Enum.IsDefined(Link) && !Inputs.IsEmpty, "A link function is unknown or has no input.");

    internal override void Evaluate(ReadOnlySpan<double> inputs, Span<double> outputs)
    {
        switch (Link)
        {
            case Link.Logistic:
                Logistic(inputs, outputs);
                break;
            case Link.Softmax:
                Softmax(inputs, outputs);
                break;
            default:
                Normalize(inputs, outputs);
                break;
        }
    }

    internal static void Logistic(ReadOnlySpan<double> scores, Span<double> outputs)
    {
        for (var index = 0; index < scores.Length; index++)
        {
            outputs[index] = 1 / (1 + Math.Exp(-scores[index]));
        }
    }

    // Subtracting the largest score keeps exp from overflowing.
    private static void Softmax(ReadOnlySpan<double> scores, Span<double> outputs)
    {
        var largest = double.NegativeInfinity;
        foreach (var score in scores)
        {
            largest = Math.Max(largest, score);
        }

        for (var index = 0; index < scores.Length; index++)
        {
            outputs[index] = Math.Exp(scores[index] - largest);
        }

        Normalize(outputs, outputs);
    }

    private static void Normalize(ReadOnlySpan<double> scores, Span<double> outputs)
    {
        var sum = 0.0;
        foreach (var score in scores)
        {
            sum += score;
        }

        for (var index = 0; index < scores.Length; index++)
        {
            outputs[index] = scores[index] / sum;
        }
    }
}

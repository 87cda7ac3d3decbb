using System.Collections.Immutable;
using System.Numerics;
using System.Runtime.InteropServices;
using Serving.Inference.Steps;

namespace Serving.Inference.Scoring;

/// <summary>Vectorised across rows, but for the exponential: a vector's may differ from the definition's.</summary>
internal sealed class LinkKernel(LinkStep step) : StepKernel
{
    public override void Run(in Block block, int firstOutput)
    {
        var inputs = step.Inputs;
        if (step.Link == Link.Logistic)
        {
            for (var index = 0; index < inputs.Length; index++)
            {
                LinkStep.Logistic(block[inputs[index]], block[firstOutput + index]);
            }

            return;
        }

        using var scratch = new Scratch<Vector<double>>(block.Stride / Vector<double>.Count);
        if (step.Link == Link.Softmax)
        {
            Exponentiate(block, inputs, firstOutput, scratch.Span);
        }
        else
        {
            for (var index = 0; index < inputs.Length; index++)
            {
                block.Padded(inputs[index]).CopyTo(block.Padded(firstOutput + index));
            }
        }

        Normalize(block, firstOutput, firstOutput + inputs.Length, scratch.Span);
    }

    private static void Exponentiate(
        in Block block, ImmutableArray<int> inputs, int firstOutput, Span<Vector<double>> largest)
    {
        largest.Fill(new Vector<double>(double.NegativeInfinity));
        foreach (var input in inputs)
        {
            var scores = block.Vectors(input);
            for (var index = 0; index < scores.Length; index++)
            {
                largest[index] = Vector.Max(largest[index], scores[index]);
            }
        }

        var largestOfRow = MemoryMarshal.Cast<Vector<double>, double>(largest);
        for (var index = 0; index < inputs.Length; index++)
        {
            var scores = block[inputs[index]];
            var outputs = block[firstOutput + index];
            for (var row = 0; row < scores.Length; row++)
            {
                outputs[row] = Math.Exp(scores[row] - largestOfRow[row]);
            }
        }
    }

    private static void Normalize(in Block block, int firstColumn, int endColumn, Span<Vector<double>> sums)
    {
        sums.Clear();
        for (var column = firstColumn; column < endColumn; column++)
        {
            var scores = block.Vectors(column);
            for (var index = 0; index < scores.Length; index++)
            {
                sums[index] += scores[index];
            }
        }

        for (var column = firstColumn; column < endColumn; column++)
        {
            var scores = block.Vectors(column);
            for (var index = 0; index < scores.Length; index++)
            {
                scores[index] /= sums[index];
            }
        }
    }
}

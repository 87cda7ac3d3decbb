using System.Numerics;
using Serving.Inference.Steps;

namespace Serving.Inference.Scoring;

internal sealed class ConstantKernel(ConstantStep step) : StepKernel
{
    public override void Run(in Block block, int firstOutput) => block[firstOutput].Fill(step.Value);
}

internal sealed class OneHotKernel(OneHotStep step) : StepKernel
{
    public override void Run(in Block block, int firstOutput)
    {
        var values = block.Vectors(step.Inputs[0]);
        for (var category = 0; category < step.Count; category++)
        {
            var results = block.Vectors(firstOutput + category);
            for (var index = 0; index < results.Length; index++)
            {
                var matches = Vector.Equals<double>(values[index], new Vector<double>(category));
                results[index] = matches & Vector<double>.One;
            }
        }
    }
}

/// <summary>Vectorised across rows, not inputs, so that each row's terms are added in their defined order.</summary>
internal sealed class LinearKernel(LinearStep step) : StepKernel
{
    public override void Run(in Block block, int firstOutput)
    {
        var inputs = step.Inputs;
        for (var output = 0; output < step.OutputCount; output++)
        {
            var sums = block.Vectors(firstOutput + output);
            sums.Fill(new Vector<double>(step.Intercepts[output]));
            for (var input = 0; input < inputs.Length; input++)
            {
                var weight = new Vector<double>(step.Weights[(output * inputs.Length) + input]);
                var values = block.Vectors(inputs[input]);
                for (var index = 0; index < sums.Length; index++)
                {
                    sums[index] += weight * values[index];
                }
            }
        }
    }
}

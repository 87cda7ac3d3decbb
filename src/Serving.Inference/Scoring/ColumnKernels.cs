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

/// <summary>For keys that are small whole numbers, as the indices of categories are.</summary>
internal sealed class LookupKernel : StepKernel
{
    private const int MostGapsForAKey = 4;

    private readonly LookupStep step;
    private readonly double[] byKey;

    public LookupKernel(LookupStep step)
    {
        this.step = step;
        byKey = new double[(int)step.Keys[^1] + 1];
        Array.Fill(byKey, step.Otherwise);
        foreach (var (key, value) in step.Keys.Zip(step.Values))
        {
            byKey[(int)key] = value;
        }
    }

    public static bool Handles(LookupStep step) =>
        step.Keys is [>= 0, ..] && step.Keys[^1] < MostGapsForAKey * step.Keys.Length
        && step.Keys.All(double.IsInteger);

    public override void Run(in Block block, int firstOutput)
    {
        var keys = block[step.Inputs[0]];
        var results = block[firstOutput];
        for (var row = 0; row < results.Length; row++)
        {
            var index = (int)keys[row];
            results[row] = index == keys[row] && (uint)index < byKey.Length ? byKey[index]
                : double.IsNaN(keys[row]) ? step.WhenMissing
                : step.Otherwise;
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

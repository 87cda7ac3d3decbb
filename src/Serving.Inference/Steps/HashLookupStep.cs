using System.Collections.Immutable;

namespace Serving.Inference.Steps;

/// <summary>
/// Combines its inputs, which are whole numbers, into one 64-bit key, and gives the row of values at that key. If an
/// input is missing, so is every output.
/// </summary>
/// <param name="Keys">In ascending order.</param>
/// <param name="Values">The row of each key in turn.</param>
/// <param name="Otherwise">The row for any other key.</param>
public sealed record HashLookupStep(
    ImmutableArray<int> Inputs,
    ImmutableArray<ulong> Keys,
    ImmutableArray<float> Values,
    ImmutableArray<float> Otherwise) : ModelStep(Inputs)
{
    private const ulong Multiplier = 0x4906ba494954cb65;

    public override int OutputCount => Otherwise.Length;

    /// <summary>Adds an input to a key, which starts as 0. This is CatBoost's rule.</summary>
    public static ulong Combine(ulong key, long input) => Multiplier * (key + (Multiplier * (ulong)input));

    internal override void Validate()
    {
        InvalidModelException.ThrowUnless(
            !Inputs.IsEmpty && OutputCount > 0 && Values.Length == (long)Keys.Length * OutputCount,
            "A hash lookup must have an input, an output, and a row of values for each key.");
        InvalidModelException.ThrowUnless(
            Keys.Zip(Keys.Skip(1)).All(pair => pair.First < pair.Second),
            "A hash lookup's keys must be distinct and in ascending order.");
    }

    internal override void Evaluate(ReadOnlySpan<double> inputs, Span<double> outputs)
    {
        var key = 0UL;
        foreach (var input in inputs)
        {
            if (double.IsNaN(input))
            {
                outputs.Fill(double.NaN);
                return;
            }

            key = Combine(key, (long)input);
        }

        var index = Keys.AsSpan().BinarySearch(key);
        var row = index >= 0 ? Values.AsSpan(index * outputs.Length, outputs.Length) : Otherwise.AsSpan();
        for (var output = 0; output < outputs.Length; output++)
        {
            outputs[output] = row[output];
        }
    }
}

using System.Collections.Immutable;

namespace Serving.Inference;

public enum OutputKind
{
    /// <summary>A regression's prediction.</summary>
    Value,

    /// <summary>A classifier's prediction, as an index into its labels.</summary>
    Label,

    /// <summary>The probability of one class.</summary>
    Probability,

    /// <summary>An anomaly detector's measure of how normal a row is.</summary>
    Score,
}

/// <summary>One number that a model gives for each row. Every writer of results goes through these in order.</summary>
/// <param name="Index">Its place in <see cref="ModelOutputs.Columns"/>.</param>
/// <param name="Name">As <c>score</c> heads it, such as <c>probability(Yes)</c> or <c>prediction(price)</c>.</param>
/// <param name="Class">Whose probability it is.</param>
public sealed record OutputColumn(int Index, string Name, OutputKind Kind, ModelOutput Output, int Class = 0)
{
    /// <summary>The texts that its numbers stand for; empty unless it is a <see cref="OutputKind.Label"/>.</summary>
    public ImmutableArray<string> Labels => Kind == OutputKind.Label ? Output.Labels : [];

    public bool IsPrediction => Kind is OutputKind.Value or OutputKind.Label;

    /// <summary>The model's column that it copies. A label is decided instead.</summary>
    internal int Source => Kind switch
    {
        OutputKind.Probability => Output.Probabilities[Class],
        OutputKind.Score => Output.Score!.Value,
        _ => Output.Prediction!.Value,
    };
}

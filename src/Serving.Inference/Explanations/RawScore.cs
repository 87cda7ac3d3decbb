using Serving.Inference.Scoring;

namespace Serving.Inference.Explanations;

/// <summary>Where a model's columns hold the number that is explained.</summary>
internal readonly record struct RawScore(int Column)
{
    public int Sign { get; init; } = 1;

    /// <summary>A column to subtract.</summary>
    public int? Rival { get; init; }

    /// <summary>If set, the column holds a class, and the score is 1 where it is this one and otherwise 0.</summary>
    public int? Class { get; init; }

    /// <summary>A regression's value, or the probability of a class. A model that gives none is certain.</summary>
    public static RawScore ResultOf(ModelOutput output, int classIndex) => output.Probabilities.IsEmpty
        ? new RawScore(output.Prediction!.Value) { Class = output.IsClassifier ? classIndex : null }
        : new RawScore(output.Probabilities[classIndex]);

    public double Read(in Block block, int row) =>
        From(block[Column][row]) - (Rival is { } rival ? block[rival][row] : 0);

    /// <summary>The score, but for any rival, when the column has this value.</summary>
    public double From(double value) =>
        Class is { } index && !double.IsNaN(value) ? (value == index ? 1 : 0) : Sign * value;
}

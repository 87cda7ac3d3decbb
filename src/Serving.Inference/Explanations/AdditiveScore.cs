namespace Serving.Inference.Explanations;

/// <summary>A raw score that is a constant, plus weighted columns of one input each, plus trees.</summary>
internal sealed record AdditiveScore(
    RawScore Score, string Scale, double Constant, InputTerm[] Terms, WeightedTree[] Trees);

internal readonly record struct InputTerm(int Input, int Column, double Weight);

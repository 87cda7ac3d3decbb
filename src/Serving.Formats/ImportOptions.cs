using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats;

/// <summary>What a classifier's file does not say, or says otherwise than its user wants.</summary>
public sealed record ImportOptions
{
    /// <summary>Names for the classes, in the model's own order.</summary>
    public IReadOnlyList<string> Labels { get; init; } = [];

    /// <summary>The probability from which the second of two classes is predicted.</summary>
    public double? Threshold { get; init; }

    /// <summary>The class that <see cref="Threshold"/> applies to, if not the second.</summary>
    public string? PositiveClass { get; init; }

    internal Model ApplyTo(Model model)
    {
        var output = WithThreshold(WithLabels(model.Output));
        return ReferenceEquals(output, model.Output) ? model : model.With(output);
    }

    private ModelOutput WithLabels(ModelOutput output)
    {
        if (Labels.Count == 0)
        {
            return output;
        }

        if (Labels.Count != output.Labels.Length)
        {
            var classes = output.IsClassifier ? $"has the classes {UserText.List(output.Labels)}" : "predicts a number";
            throw new InvalidInputException(
                $"{UserText.Count(Labels.Count, "label")} cannot be used: the model {classes}.");
        }

        // The same names in another order would silently swap the predictions.
        var isNamed = !output.Labels.SequenceEqual(ClassIndices.Labels(Labels.Count));
        var moves = Labels.Zip(output.Labels).Any(pair => pair.First != pair.Second && Labels.Contains(pair.Second));
        return isNamed && moves
            ? throw new InvalidInputException(
                $"The model has the classes {UserText.List(output.Labels)}. Give any labels in that order.")
            : output with { Labels = [.. Labels] };
    }

    private ModelOutput WithThreshold(ModelOutput output)
    {
        if (Threshold is null && PositiveClass is null)
        {
            return output;
        }

        if (Threshold is not (>= 0 and <= 1) || output.Probabilities.Length != 2)
        {
            throw new InvalidInputException(
                "A threshold lies between 0 and 1, and needs a model that gives the probabilities of two classes. " +
                "A positive class needs a threshold.");
        }

        var positive = PositiveClass is null ? output.PositiveClass : output.Labels.IndexOf(PositiveClass);
        return positive >= 0
            ? output with { Threshold = Threshold, PositiveClass = positive }
            : throw new InvalidInputException(
                $"The model has no class {UserText.Quote(PositiveClass)}, only {UserText.List(output.Labels)}.");
    }
}

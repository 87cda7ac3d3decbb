using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats;

/// <summary>What a model's file does not say, or says otherwise than its user wants.</summary>
public sealed record ImportOptions
{
    /// <summary>Names for the classes, in the model's own order.</summary>
    public IReadOnlyList<string> Labels { get; init; } = [];

    /// <summary>Names for the outputs, in the model's own order.</summary>
    public IReadOnlyList<string> Targets { get; init; } = [];

    /// <summary>The probability from which the second of two classes is predicted.</summary>
    public double? Threshold { get; init; }

    /// <summary>The class that <see cref="Threshold"/> applies to, if not the second.</summary>
    public string? PositiveClass { get; init; }

    /// <summary>The columns that LightGBM's lists of pandas categories belong to.</summary>
    public IReadOnlyList<string> CategoryColumns { get; init; } = [];

    /// <summary>The number that XGBoost was told stands for a missing value.</summary>
    public double? Missing { get; init; }

    /// <summary>Names or patterns of the columns that were 32-bit floats in training.</summary>
    public IReadOnlyList<string> Floats { get; init; } = [];

    /// <summary>Names or patterns of the columns that had an integer type in Spark.</summary>
    public IReadOnlyList<string> Integers { get; init; } = [];

    internal Model ApplyTo(Model model)
    {
        InputPreparation.Find(model.Schema, Integers, ImportFlag.Integers);
        model = WithFloats(model);
        if (Targets.Count > 0 && (Targets.Count != model.Outputs.Count || Targets.Distinct().Count() < Targets.Count))
        {
            throw new InvalidInputException(
                $"The model has {UserText.Count(model.Outputs.Count, "output")}, so {ImportFlag.Targets} needs that " +
                $"many different names, not {UserText.List(Targets)}.");
        }

        var outputs = model.Outputs.Select((output, index) => WithThreshold(WithLabels(WithTarget(output, index))));
        var changed = new ModelOutputs(outputs);
        return changed.SequenceEqual(model.Outputs) ? model : model.With(changed);
    }

    private Model WithFloats(Model model)
    {
        var floats = InputPreparation.Find(model.Schema, Floats, ImportFlag.Floats);
        var fields = model.Schema.Fields.Select((field, index) => (field, floats.Contains(index)));
        return floats.Count == 0 ? model : InputPreparation.Replace(model, [.. fields], model.Schema.IsPositional);
    }

    private ModelOutput WithTarget(ModelOutput output, int index) =>
        Targets.Count == 0 ? output : output with { Target = Targets[index] };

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

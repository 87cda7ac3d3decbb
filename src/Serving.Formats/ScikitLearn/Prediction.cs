using Serving.Inference;

namespace Serving.Formats.ScikitLearn;

/// <summary>What an estimator's methods give for one target.</summary>
/// <param name="Value">From <c>predict</c>: a number, or the index of a class.</param>
internal sealed record Prediction(Feature Value)
{
    /// <summary>A classifier's <c>classes_</c>, as Python's values.</summary>
    public object?[] Classes { get; init; } = [];

    /// <summary>From <c>predict_proba</c>, if the estimator has it.</summary>
    public Feature[]? Probabilities { get; init; }

    /// <summary>From <c>decision_function</c>, if the estimator has it: one column for two classes.</summary>
    public Feature[]? Decision { get; init; }

    /// <summary>Whether <c>predict</c> gives the class's index as a real number, whatever the labels' type.</summary>
    public bool IsRealIndex { get; init; }

    public bool IsAnomalyScore { get; init; }

    /// <summary>Whether the class is the first of the most probable ones, so that it needs no column.</summary>
    public bool IsMostProbable { get; init; }

    /// <summary>Set where a class is predicted from some probability on.</summary>
    public (int Class, double Probability)? Threshold { get; init; }

    public static Prediction MostProbable(object?[] classes, Feature[] probabilities) =>
        new(Vectors.ArgMax(probabilities)) { Classes = classes, Probabilities = probabilities, IsMostProbable = true };

    /// <summary>The class with the highest decision or, of two, the second where its decision is positive.</summary>
    public static Prediction ByDecision(object?[] classes, Feature[] decision, Feature[]? probabilities = null) =>
        new(decision is [var margin] ? margin.Above(0) : Vectors.ArgMax(decision))
        {
            Classes = classes,
            Decision = decision,
            Probabilities = probabilities,
        };

    /// <summary>An output of a model that another importer has converted.</summary>
    public static Prediction Of(ModelOutput output, Func<int, Feature> featureOf, Func<string, object?> classOf)
    {
        object?[] classes = [.. output.Labels.Select(classOf)];
        Feature[] shares = [.. output.Probabilities.Select(featureOf)];
        return output.Prediction is { } column
            ? new(featureOf(column)) { Classes = classes, Probabilities = shares is [] ? null : shares }
            : MostProbable(classes, shares);
    }

    public ModelOutput ToOutput()
    {
        if (Classes.Length == 0)
        {
            return ModelOutput.Regression(Value.Column);
        }

        var labels = Classes.Select(label => SavedValues.Spell(label) ?? throw new InvalidModelException(
            $"The model has a class of the type {Estimator.Describe(label)}. Fit it on texts, numbers or booleans."));
        var output = ModelOutput.Classification(labels, Probabilities?.Select(feature => feature.Column) ?? []);
        return output with
        {
            Prediction = IsMostProbable || Threshold is not null ? null : Value.Column,
            Threshold = Threshold?.Probability,
            PositiveClass = Threshold?.Class ?? output.PositiveClass,
            Score = IsAnomalyScore ? Decision![0].Column : null,
        };
    }
}

using System.Collections.Immutable;
using Serving.Inference.Schema;

namespace Serving.Inference;

/// <summary>Which columns hold a model's result, and how a classifier picks its class.</summary>
public sealed record ModelOutput
{
    /// <summary>The name of the column that it predicts, where its source gives one. It names the output too.</summary>
    public string Target { get; init; } = "";

    /// <summary>The class names; empty for a regression.</summary>
    public ImmutableArray<string> Labels { get; init; } = [];

    /// <summary>The column of each class's probability; empty for a model that gives none.</summary>
    public ImmutableArray<int> Probabilities { get; init; } = [];

    /// <summary>
    /// The column of a regression's value, or of the index of a classifier's class. A classifier without one picks
    /// the first of its most probable classes.
    /// </summary>
    public int? Prediction { get; init; }

    /// <summary>For two classes, the index of the one that <see cref="Threshold"/> applies to.</summary>
    public int PositiveClass { get; init; }

    /// <summary>When set, this decides: the class is positive where its probability is at least this.</summary>
    public double? Threshold { get; init; }

    /// <summary>The column of an anomaly detector's score.</summary>
    public int? Score { get; init; }

    /// <summary>For a model with several outputs, the first holds the reply for them all.</summary>
    public MlflowReply MlflowReply { get; init; } = MlflowReply.Default;

    public bool IsClassifier => !Labels.IsEmpty;

    internal IEnumerable<int> Columns => Probabilities.Concat(new[] { Prediction, Score }.OfType<int>());

    public static ModelOutput Regression(int column) => new() { Prediction = column };

    public static ModelOutput Classification(IEnumerable<string> labels, IEnumerable<int> probabilities)
    {
        ImmutableArray<string> names = [.. labels];
        return new() { Labels = names, Probabilities = [.. probabilities], PositiveClass = names.Length == 2 ? 1 : 0 };
    }

    /// <summary>The class that a text names, however it is spelt (<c>1.0</c> for <c>1</c>), or -1.</summary>
    public int IndexOfLabel(string text) => Labels.IndexOf(text) is >= 0 and var index
        ? index
        : new CategoryIndex(new InputField(Target, InputType.Category) { Categories = Labels }).Find(text);

    internal ModelOutput Renumber(Func<int, int> numberOf) => this with
    {
        Probabilities = [.. Probabilities.Select(numberOf)],
        Prediction = Prediction is { } column ? numberOf(column) : null,
        Score = Score is { } score ? numberOf(score) : null,
    };

    /// <summary>One row's value or class index, or NaN. Its column c is at <c>cells[c * stride]</c>.</summary>
    internal double Decide(ReadOnlySpan<double> cells, int stride)
    {
        if (Threshold is { } threshold)
        {
            return cells[Probabilities[PositiveClass] * stride] >= threshold ? PositiveClass : 1 - PositiveClass;
        }

        if (Prediction is { } column)
        {
            var value = cells[column * stride];
            var isValid = !IsClassifier || (double.IsInteger(value) && value >= 0 && value < Labels.Length);
            return isValid ? value : double.NaN;
        }

        var best = 0;
        for (var index = 1; index < Probabilities.Length; index++)
        {
            best = cells[Probabilities[index] * stride] > cells[Probabilities[best] * stride] ? index : best;
        }

        return best;
    }

    internal void Validate(int columnCount)
    {
        InvalidModelException.ThrowUnless(
            (Prediction is not null || !Probabilities.IsEmpty) && Columns.All(column => (uint)column < columnCount),
            "The model's output is not one of its columns.");
        InvalidModelException.ThrowUnless(
            Probabilities.IsEmpty || Probabilities.Length == Labels.Length,
            $"The model has {Probabilities.Length} classes, but {Labels.Length} labels.");
        InvalidModelException.ThrowUnless(
            Labels.Distinct().Count() == Labels.Length, "Two of the model's classes have the same label.");
        InvalidModelException.ThrowUnless(
            PositiveClass == 0 || (PositiveClass == 1 && Labels.Length == 2),
            "A positive class needs a model with two classes.");
        InvalidModelException.ThrowUnless(
            Threshold is null || (Threshold is >= 0 and <= 1 && Probabilities.Length == 2),
            "A threshold lies between 0 and 1, and needs a model that gives the probabilities of two classes.");
    }
}

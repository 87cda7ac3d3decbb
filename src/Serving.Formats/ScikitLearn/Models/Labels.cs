namespace Serving.Formats.ScikitLearn.Models;

/// <summary>A multi-label classifier answers yes or no for each of its labels, so each is an output.</summary>
internal static class Labels
{
    public static object?[] Binary => [0L, 1L];

    public static bool AreSeveral(Estimator binarizer) =>
        binarizer.Choice("y_type_", "binary", "multiclass", "multilabel-indicator") == "multilabel-indicator";

    /// <summary>One of two classes, of which the second is predicted where its probability is above a half.</summary>
    public static Prediction AboveHalf(object?[] classes, Feature probability) =>
        new(probability.Above(0.5)) { Classes = classes, Probabilities = Vectors.WithComplement(probability) };

    /// <summary>The class that equals a value, as Python compares them: 1, 1.0 and True are one.</summary>
    public static int IndexOf(object?[] classes, object? label) =>
        Array.FindIndex(classes, known => known is string || label is string
            ? Equals(known, label)
            : SavedValues.Number(known) == SavedValues.Number(label)) is >= 0 and var index
            ? index
            : throw new InvalidDataException("An estimator names a class that its model does not have.");
}

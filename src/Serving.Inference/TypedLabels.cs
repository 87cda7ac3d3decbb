using System.Globalization;

namespace Serving.Inference;

/// <summary>Each type of number can hold those after it.</summary>
public enum CellType
{
    Real,
    Whole,
    Boolean,
    Text,
}

/// <summary>Class labels as the protocols whose replies are typed give them.</summary>
public static class TypedLabels
{
    /// <summary>A label is a number only if it is written as one would be, so 007 stays text.</summary>
    public static CellType TypeOf(string[] labels)
    {
        if (labels.Select(NumberOf).Distinct().Count() < labels.Length)
        {
            return CellType.Text;
        }

        if (labels.All(label => bool.TryParse(label, out _)))
        {
            return CellType.Boolean;
        }

        if (labels.All(label => label == ((long)NumberOf(label)).ToString(CultureInfo.InvariantCulture)))
        {
            return CellType.Whole;
        }

        return labels.All(IsReal) ? CellType.Real : CellType.Text;
    }

    /// <summary>
    /// The type of an output's predictions for a caller who types the labels' texts itself, and so loses no digit. A
    /// file has only those texts, but its reply to MLflow tells where such as '1' were text in training.
    /// </summary>
    public static CellType InTraining(ModelOutput output, ModelOutputs outputs) => !output.IsClassifier ? CellType.Real
        : outputs.MlflowReply.Results.Any(result => result.Kind == ResultKind.LabelText) ? CellType.Text
        : output.Labels.All(IsWhole) ? CellType.Whole
        : TypeOf([.. output.Labels]);

    public static double NumberOf(string label)
    {
        if (bool.TryParse(label, out var truth))
        {
            return truth ? 1 : 0;
        }

        return double.TryParse(label, CultureInfo.InvariantCulture, out var number) ? number : double.NaN;
    }

    private static bool IsWhole(string label) => long.TryParse(label, CultureInfo.InvariantCulture, out var number)
        && number.ToString(CultureInfo.InvariantCulture) == label;

    private static bool IsReal(string label) =>
        NumberOf(label) is var number
        && double.IsFinite(number)
        && number.ToString(CultureInfo.InvariantCulture) is var shortest
        && (label == shortest || label == $"{shortest}.0");
}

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

    public static double NumberOf(string label)
    {
        if (bool.TryParse(label, out var truth))
        {
            return truth ? 1 : 0;
        }

        return double.TryParse(label, CultureInfo.InvariantCulture, out var number) ? number : double.NaN;
    }

    private static bool IsReal(string label) =>
        NumberOf(label) is var number
        && double.IsFinite(number)
        && number.ToString(CultureInfo.InvariantCulture) is var shortest
        && (label == shortest || label == $"{shortest}.0");
}

using System.Collections.Immutable;
using Serving.Inference.Schema;
using Serving.Tables;

namespace Serving.Training.Data;

/// <summary>
/// What a target column holds, whether it was read as text or not. Text that is all numbers or all booleans counts
/// as those, so 1 and 1.0 are one value and NA is missing, but each value keeps the file's spelling.
/// </summary>
internal sealed class TargetValues
{
    private readonly Dictionary<double, string> spellings = [];

    public TargetValues(TableColumn column)
    {
        Type = column.Type == InputType.Category ? TypeOf(column.Categories) : column.Type;
        Values = column.Type == InputType.Category ? ReadTexts(column) : [.. column.Values];
        Distinct = [.. Values.Where(value => !double.IsNaN(value)).Distinct().Order()];
        Count = Values.Count(value => !double.IsNaN(value));
    }

    public InputType Type { get; }

    /// <summary>For each row a number, 1 or 0 for a boolean, or the rank of a text. NaN is missing.</summary>
    public double[] Values { get; }

    /// <summary>The different values, ascending.</summary>
    public double[] Distinct { get; }

    /// <summary>How many rows have a value.</summary>
    public int Count { get; }

    public string Spell(double value) => spellings.GetValueOrDefault(value)
        ?? (Type == InputType.Boolean ? (value == 1 ? "true" : "false") : CellText.Format(value));

    private static InputType TypeOf(ImmutableArray<string> categories)
    {
        var texts = categories.Where(text => !CellText.IsMissingMarker(text)).ToList();
        if (texts.All(IsQuantity))
        {
            return InputType.Number;
        }

        return texts.All(text => bool.TryParse(text, out _)) ? InputType.Boolean : InputType.Category;
    }

    // Codes such as 007, and runs of digits too long for a double, are names.
    private static bool IsQuantity(string text) =>
        CellText.TryParseNumber(text, out var number)
        && !CellText.HasLeadingZero(text)
        && (Math.Abs(number) < CellText.LargestExactInteger || !text.All(char.IsAsciiDigit));

    private double[] ReadTexts(TableColumn column)
    {
        var values = new double[column.Categories.Length];
        var ordered = column.Categories.Index().OrderBy(text => text.Item, StringComparer.OrdinalIgnoreCase);
        foreach (var (rank, (index, text)) in ordered.Index())
        {
            values[index] = Type == InputType.Category ? rank : Parse(text);
            spellings.TryAdd(values[index], text);
        }

        return [.. column.Values.Select(index => double.IsNaN(index) ? index : values[(int)index])];
    }

    private static double Parse(string text) =>
        CellText.TryParseNumber(text, out var number) ? number : bool.Parse(text) ? 1 : 0;
}

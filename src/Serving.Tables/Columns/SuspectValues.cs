using System.Text;
using System.Text.RegularExpressions;
using Serving.Inference.Schema;

namespace Serving.Tables.Columns;

/// <summary>Warns of values that were read as they stand, but that their author probably meant otherwise.</summary>
internal static partial class SuspectValues
{
    // The numbers that a spreadsheet keeps for 1 January of 1950 and of 2100.
    private const double FirstLikelyDay = 18_264;
    private const double LastLikelyDay = 73_051;

    public static IEnumerable<string> Warnings(TableColumn column)
    {
        if (column.Categories.GroupBy(Appearance).FirstOrDefault(alike => alike.Count() > 1) is { } found)
        {
            yield return $"Column {UserText.Quote(column.Name)} has categories that look alike, such as " +
                $"{UserText.List([.. found])}. They were kept apart; if they mean the same, spell them one way.";
        }

        if (column.Type == InputType.Number && HoldsDayNumbers(column))
        {
            yield return $"Column {UserText.Quote(column.Name)} seems to hold dates as a spreadsheet's day numbers, " +
                "and was read as numbers. If they are dates, format them so, or leave the column out.";
        }
    }

    // Other signs do tell categories apart, as in A+ and A-.
    private static string Appearance(string category) =>
        CellText.Fold(Invisible().Replace(CellText.Fold(category).Normalize(NormalizationForm.FormKC), ""))
            .TrimEnd('.', ',', ';');

    private static bool HoldsDayNumbers(TableColumn column) =>
        DateWord().IsMatch(column.Name)
        && column.Values.Any(double.IsFinite)
        && !column.Values.Any(value => value is < FirstLikelyDay or > LastLikelyDay);

    // Control characters, zero-width ones, and a space that follows another.
    [GeneratedRegex(@"[\p{Cc}\p{Cf}]|(?<= ) ")]
    private static partial Regex Invisible();

    [GeneratedRegex(@"((?<!\p{L})(?i:date|day|time|datetime|timestamp)|(?<=\p{Ll})(Date|Day|Time))(?!\p{Ll})")]
    private static partial Regex DateWord();
}

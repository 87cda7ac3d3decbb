using System.Globalization;
using Kinds = Serving.Inference.Schema.CategoryMeaning.Kinds;

namespace Serving.Inference.Schema;

/// <summary>The texts that programs usually write for a <see cref="CategoryMeaning"/>, the plainest first.</summary>
internal static class CategorySpellings
{
    private static readonly string[] Falsehoods = ["False", "false", "FALSE"];
    private static readonly string[] Truths = ["True", "true", "TRUE"];
    private static readonly string[] Zones = ["", "Z", "+00:00"];
    private static readonly int[] FractionWidths = [0, 3, 6, 9];

    /// <summary>A whole number's digits, or else the shortest text of a number, as Python writes it.</summary>
    public static string Plain(double number) => double.IsInteger(number)
        ? (number + 0.0).ToString("F0", CultureInfo.InvariantCulture)
        : double.IsInfinity(number) ? (number > 0 ? "inf" : "-inf")
        : CellText.Format(number).Replace('E', 'e');

    public static IEnumerable<string> Of(CategoryMeaning meaning) => meaning.Kind switch
    {
        Kinds.Boolean => meaning.Number == 0 ? Falsehoods : Truths,
        Kinds.LongWholeNumber => OfWholeNumber((meaning.Number < 0 ? "-" : "") + meaning.Digits),
        Kinds.Number when double.IsInteger(meaning.Number) => OfWholeNumber(Plain(meaning.Number)),
        Kinds.Number => OfFraction(meaning),
        _ => OfTime(meaning),
    };

    /// <summary>The digits of a boolean, or the boolean for 0 or 1.</summary>
    public static IEnumerable<string> OfOtherKind(CategoryMeaning meaning) => meaning switch
    {
        { Kind: Kinds.Boolean } => Of(meaning with { Kind = Kinds.Number }),
        { Kind: Kinds.Number, Number: 0 or 1 } => Of(meaning with { Kind = Kinds.Boolean }),
        _ => [],
    };

    private static string[] OfWholeNumber(string digits) => [digits, digits + ".0", digits + ".00"];

    private static IEnumerable<string> OfFraction(CategoryMeaning meaning)
    {
        var plain = Plain(meaning.Number);
        yield return plain;
        yield return plain.Replace('.', ',');
        yield return Plain(meaning.AsShortestFloat.Number);
        if (CategoryMeaning.Of((float)meaning.Number) is var widened && widened.AsShortestFloat == meaning)
        {
            yield return Plain(widened.Number);
        }

        if (plain is [.., '.', _])
        {
            yield return plain + "0";
        }
    }

    private static IEnumerable<string> OfTime(CategoryMeaning meaning)
    {
        var time = DateTimeOffset.FromUnixTimeSeconds((long)meaning.Number);
        var date = time.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture);
        var isInstant = meaning.Kind == Kinds.Instant;
        if (isInstant && time.TimeOfDay == TimeSpan.Zero && meaning.Digits is "")
        {
            yield return date;
        }

        foreach (var start in isInstant ? [$"{date} ", $"{date}T"] : new[] { "" })
        {
            foreach (var text in Clocks(time, meaning.Digits).SelectMany(_ => Zones, string.Concat))
            {
                yield return start + text;
            }
        }
    }

    private static IEnumerable<string> Clocks(DateTimeOffset time, string fraction)
    {
        var seconds = time.ToString("HH:mm:ss", CultureInfo.InvariantCulture);
        var clocks = FractionWidths.Select(width => fraction.PadRight(width, '0')).Distinct()
            .Select(digits => digits is "" ? seconds : $"{seconds}.{digits}");
        return time.Second == 0 && fraction is "" ? clocks.Append(seconds[..^":00".Length]) : clocks;
    }
}

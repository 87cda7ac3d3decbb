using System.Globalization;
using System.Text.RegularExpressions;

namespace Serving.Inference.Schema;

/// <summary>
/// What a category's text stands for, where it is a number, a boolean or a time. Two spellings of one value have
/// equal meanings: <c>2.5</c> and <c>2.50</c>, or <c>2024-02-29</c> and <c>2024-02-29T00:00:00Z</c>.
/// </summary>
/// <param name="Digits">What a double cannot hold: a long whole number, or a time's fraction of a second.</param>
internal readonly partial record struct CategoryMeaning(CategoryMeaning.Kinds Kind, double Number, string Digits = "")
{
    private const int DigitsInAGroup = 3;
    private const int LongestSpelling = 128;

    public enum Kinds
    {
        Number,
        LongWholeNumber,
        Boolean,
        Instant,
        TimeOfDay,
    }

    /// <summary>
    /// The meaning of a float's shortest text, for a fraction that is a float: 0.10000000149011612 is the float 0.1.
    /// </summary>
    public CategoryMeaning AsShortestFloat =>
        Kind == Kinds.Number && !double.IsInteger(Number) && (float)Number == Number
            ? Of(double.Parse(((float)Number).ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture))
            : this;

    public static CategoryMeaning Of(double number) => new(Kinds.Number, number);

    public static CategoryMeaning Of(bool truth) => new(Kinds.Boolean, truth ? 1 : 0);

    /// <summary>Null for a text that means only itself, as a word or the code <c>007</c> does.</summary>
    public static CategoryMeaning? Of(ReadOnlySpan<char> text)
    {
        text = text.Trim();
        return text.Length > LongestSpelling ? null
            : bool.TryParse(text, out var truth) ? Of(truth)
            : OfNumber(text) ?? (text is [>= '0' and <= '9', _, _, _, _, ..] ? OfTime(text.ToString()) : null);
    }

    private static CategoryMeaning? OfNumber(ReadOnlySpan<char> text)
    {
        var unsigned = text is ['+' or '-', .. var rest] ? rest : text;
        if (CellText.HasLeadingZero(unsigned) || !CellText.TryParseNumber(WithDecimalPoint(text), out var number)
            || double.IsNaN(number))
        {
            return null;
        }

        var digits = unsigned.Contains('.') ? unsigned.TrimEnd('0').TrimEnd('.') : unsigned;
        return Math.Abs(number) >= CellText.LargestExactInteger && !digits.ContainsAnyExceptInRange('0', '9')
            ? new CategoryMeaning(Kinds.LongWholeNumber, number, digits.ToString())
            : Of(number);
    }

    // A comma before three digits may separate thousands, so it is left as it is.
    private static ReadOnlySpan<char> WithDecimalPoint(ReadOnlySpan<char> text) =>
        text.IndexOf(',') is > 0 and var comma && text.Length - comma - 1 is > 0 and not DigitsInAGroup
            ? text.ToString().Replace(',', '.')
            : text;

    // A time without a zone is taken as UTC, which is how Spark and Parquet mark a plain date's midnight.
    private static CategoryMeaning? OfTime(string text)
    {
        if (IsoTime().Match(text) is not { Success: true, Groups: var parts })
        {
            return null;
        }

        var date = parts["date"].Success ? parts["date"].Value : "1970-01-01";
        var clock = parts["clock"].Success ? parts["clock"].Value : "00:00";
        var whole = $"{date}T{clock}{parts["zone"].Value}";
        const DateTimeStyles style = DateTimeStyles.AssumeUniversal;
        return DateTimeOffset.TryParse(whole, CultureInfo.InvariantCulture, style, out var time)
            ? new CategoryMeaning(
                parts["date"].Success ? Kinds.Instant : Kinds.TimeOfDay,
                time.ToUnixTimeSeconds(),
                parts["fraction"].Value.TrimEnd('0'))
            : null;
    }

    [GeneratedRegex(
        @"^(?<date>\d{4}-\d\d-\d\d)?((?(date)[T ])(?<clock>\d\d:\d\d(:\d\d)?)((?<=:\d\d:\d\d)\.(?<fraction>\d+))?" +
        @"(?<zone>Z|[+-]\d\d(:?\d\d)?)?)?\z",
        RegexOptions.ExplicitCapture)]
    private static partial Regex IsoTime();
}

using System.Buffers;
using Serving.Inference.Schema;

namespace Serving.Tables.Records;

/// <summary>What a cell's text says about its file's decimal mark.</summary>
internal enum NumberForm
{
    NotANumber,
    Missing,

    /// <summary>The same number with either mark, such as 15.</summary>
    Plain,

    /// <summary>A number only with a decimal point, such as 1.5 or 1,500,000.</summary>
    Point,

    /// <summary>A number only with a decimal comma, such as 1,5 or 1.500,25.</summary>
    Comma,

    /// <summary>Such as 1.500.</summary>
    AmbiguousPoint,

    /// <summary>Such as 1,500.</summary>
    AmbiguousComma,
}

/// <summary>Extends <see cref="CellText"/> to numbers as spreadsheets write them.</summary>
internal static class NumberText
{
    private const int LongestNumber = 128;
    private const char MinusSign = '\u2212';

    private static readonly SearchValues<char> Digits = SearchValues.Create("0123456789");
    private static readonly SearchValues<char> GroupMarks = SearchValues.Create(".,' \u00A0\u2009\u202F\u2019");

    public static bool IsNumber(string text) => Classify(text) > NumberForm.Missing;

    public static NumberForm Classify(ReadOnlySpan<char> text)
    {
        var withPoint = TryParse(text, '.', out var value);
        if (!text.ContainsAny('.', ','))
        {
            return !withPoint ? NumberForm.NotANumber : double.IsNaN(value) ? NumberForm.Missing : NumberForm.Plain;
        }

        return (withPoint, TryParse(text, ',', out _)) switch
        {
            (true, true) => text.Contains('.') ? NumberForm.AmbiguousPoint : NumberForm.AmbiguousComma,
            (true, false) => NumberForm.Point,
            (false, true) => NumberForm.Comma,
            _ => NumberForm.NotANumber,
        };
    }

    /// <summary>Reads a number with the given decimal mark, and any thousands separators in their places.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, char mark, out double value) =>
        ((mark == '.' || !text.ContainsAny('.', ',')) && TryParseWithPoint(text, out value))
        || TryParseRespelt(text.Trim(), mark, out value);

    private static bool TryParseWithPoint(ReadOnlySpan<char> text, out double value) =>
        BareNumber.TryParse(text, out value) || CellText.TryParseNumber(text, out value);

    // Respelling the text, rather than doing sums on its parts, keeps the result correctly rounded.
    private static bool TryParseRespelt(ReadOnlySpan<char> text, char mark, out double value)
    {
        value = double.NaN;
        var start = text is ['+' or '-' or MinusSign, ..] ? 1 : 0;
        var end = text.IndexOf(mark) is >= 0 and var index ? index : text.Length;
        var whole = text[start..end];
        if (text.Length > LongestNumber
            || !text.ContainsAny(Digits)
            || (whole.ContainsAny(GroupMarks) && !IsGrouped(whole))
            || text[Math.Min(end + 1, text.Length)..].ContainsAny(GroupMarks))
        {
            return false;
        }

        Span<char> plain = stackalloc char[text.Length];
        var length = 0;
        foreach (var character in text)
        {
            if (character == mark || !GroupMarks.Contains(character))
            {
                plain[length++] = character == mark ? '.' : character == MinusSign ? '-' : character;
            }
        }

        return CellText.TryParseNumber(plain[..length], out value);
    }

    // Threes, or twos before a last three as in India, with one kind of separator.
    private static bool IsGrouped(ReadOnlySpan<char> whole)
    {
        var separator = whole[whole.IndexOfAny(GroupMarks)];
        foreach (var range in whole.Split(separator))
        {
            var group = whole[range];
            var fits = range.Start.Value == 0 ? group is [not '0', ..] && group.Length <= 3
                : range.End.Value == whole.Length ? group.Length == 3
                : group.Length == 3 || (group.Length == 2 && separator == ',');
            if (!fits || group.ContainsAnyExcept(Digits))
            {
                return false;
            }
        }

        return true;
    }
}

using System.Runtime.CompilerServices;
using csFastFloat;

namespace Serving.Tables.Records;

/// <summary>
/// Reads numbers as programs write them, such as -1.5 or 2e-7, several times as fast as
/// <see cref="double.Parse(string)"/> and to the same bits. It declines any other text, which may still be a number.
/// </summary>
internal static class BareNumber
{
    private const int LongestShortNumber = 16;
    private const int LongestNumber = 32;

    private static ReadOnlySpan<double> PowersOfTen =>
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool TryParse(ReadOnlySpan<char> text, out double value)
    {
        value = 0;
        return text is [.., >= '0' and <= '9'] && (TryParseShort(text, out value) || TryParseLong(text, out value));
    }

    // With a point there are at most 15 digits, so both sides of the division are exact and it rounds only once.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryParseShort(ReadOnlySpan<char> text, out double value)
    {
        value = 0;

        // Signs follow no pattern, so this one is applied without a branch.
        var sign = text[0] == '-' ? 1 : 0;
        var unsigned = text[sign..];
        if (unsigned.Length > LongestShortNumber)
        {
            return false;
        }

        var (digits, decimals) = (0L, 0);
        for (var index = 0; index < unsigned.Length; index++)
        {
            var digit = (uint)(unsigned[index] - '0');
            if (digit <= 9)
            {
                digits = (digits * 10) + digit;
            }
            else if (unsigned[index] == '.' && decimals == 0)
            {
                decimals = unsigned.Length - 1 - index;
            }
            else
            {
                return false;
            }
        }

        value = digits / PowersOfTen[decimals] * (1 - (2 * sign));
        return true;
    }

    private static bool TryParseLong(ReadOnlySpan<char> text, out double value)
    {
        value = 0;
        return text is ['-' or (>= '0' and <= '9'), ..]
            && text.Length <= LongestNumber
            && FastDoubleParser.TryParseDouble(text, out var length, out value)
            && length == text.Length;
    }
}

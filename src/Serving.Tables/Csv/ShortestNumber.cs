using System.Globalization;
using System.Runtime.CompilerServices;

namespace Serving.Tables.Csv;

/// <summary>
/// Writes the shortest text that reads back as the same double, as the "R" format does. A number that needs no
/// exponent takes a quicker way: Giulietti's Schubfach method, in a range where 128-bit integers make it exact.
/// </summary>
internal static class ShortestNumber
{
    public const int MostCharacters = 32;

    private const double Log10Of2 = 0.30102999566398120;
    private const ulong HiddenBit = 1UL << 52;
    private const int ExponentBias = 1075;

    private static readonly ulong[] PowersOfFive = [.. Enumerable.Range(0, 21).Select(n => (ulong)Math.Pow(5, n))];

    /// <returns>The part of the buffer that holds the text.</returns>
    public static ReadOnlySpan<char> Format(double value, Span<char> buffer)
    {
        if (Math.Abs(value) is >= 1e-4 and < 1e15 && FindDigits(Math.Abs(value)) is var (digits, decimals))
        {
            return Spell(digits, decimals, value < 0, buffer);
        }

        value.TryFormat(buffer, out var length, "R", CultureInfo.InvariantCulture);
        return buffer[..length];
    }

    // Null for a power of two, whose lower neighbour is nearer than its upper one, and for a tie.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (ulong Digits, int Decimals)? FindDigits(double value)
    {
        var bits = BitConverter.DoubleToUInt64Bits(value);
        var (significand, halvings) = ((bits % HiddenBit) + HiddenBit, ExponentBias - (int)(bits / HiddenBit));

        // Times 10^decimals, the numbers that round to the value span from 1 to 10 units, and neither end is whole.
        var decimals = (int)(halvings * Log10Of2) + 1;
        var (halfSpan, shift) = (PowersOfFive[decimals], halvings - decimals + 1);
        var centre = Math.BigMul(2 * significand, halfSpan);
        var (below, highest) = ((ulong)((centre - halfSpan) >> shift), (ulong)((centre + halfSpan) >> shift));
        if (significand == HiddenBit || UInt128.TrailingZeroCount(centre) == (uint)shift - 1)
        {
            return null;
        }

        // So they hold one multiple of ten at most. Failing that, the nearest whole number is the shortest.
        var tens = highest - (highest % 10);
        var digits = tens > below ? tens : ((ulong)(centre >> (shift - 1)) + 1) / 2;
        while (decimals > 0 && digits % 10 == 0)
        {
            (digits, decimals) = (digits / 10, decimals - 1);
        }

        return (digits, decimals);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Span<char> Spell(ulong digits, int decimals, bool isNegative, Span<char> buffer)
    {
        var start = buffer.Length;
        for (var place = -decimals; digits > 0 || place <= 0; place++)
        {
            (digits, var digit) = Math.DivRem(digits, 10);
            buffer[--start] = (char)('0' + digit);
            if (place == -1)
            {
                buffer[--start] = '.';
            }
        }

        buffer[start - 1] = '-';
        return buffer[(isNegative ? start - 1 : start)..];
    }
}

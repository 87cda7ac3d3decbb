using System.Globalization;
using System.Text;

namespace Serving.Inference.Schema;

/// <summary>How text is read as a value: one rule for training, files and requests, whatever the culture.</summary>
public static class CellText
{
    /// <summary>From here on, different whole numbers share a double, and only their digits tell them apart.</summary>
    public const long LargestExactInteger = 1L << 53;

    private static readonly string[] MissingMarkers = ["NA", "N/A", "#N/A", "null", "None", "NaN", "?"];

    /// <summary>Blank, or a word that stands for a missing value among numbers or booleans.</summary>
    public static bool IsMissingMarker(ReadOnlySpan<char> text)
    {
        text = text.Trim();
        foreach (var marker in MissingMarkers)
        {
            if (text.Equals(marker, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return text.IsEmpty;
    }

    /// <summary>Reads a number with a decimal point. A missing marker reads as NaN.</summary>
    public static bool TryParseNumber(ReadOnlySpan<char> text, out double value)
    {
        text = text.Trim();
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
        {
            return true;
        }

        var unsigned = text is ['+' or '-', .. var rest] ? rest : text;
        if (unsigned.Equals("inf", StringComparison.OrdinalIgnoreCase))
        {
            value = text[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity;
            return true;
        }

        value = double.NaN;
        return IsMissingMarker(text);
    }

    /// <summary>True for codes such as <c>007</c>, which would lose their meaning as numbers.</summary>
    public static bool HasLeadingZero(ReadOnlySpan<char> text) => text.Trim() is ['0', >= '0' and <= '9', ..];

    /// <summary>One form for texts that differ only in letter case, Unicode form or padding.</summary>
    public static string Fold(ReadOnlySpan<char> text) =>
        // The round trip replaces lone surrogates, and U+FFFE is replaced by hand: Normalize throws on both.
        Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text.Trim().ToArray()))
            .Replace('\uFFFE', '\uFFFD')
            .Normalize()
            .ToUpperInvariant();

    /// <summary>The shortest text that reads back as the same double.</summary>
    public static string Format(double value) => value.ToString("R", CultureInfo.InvariantCulture);
}

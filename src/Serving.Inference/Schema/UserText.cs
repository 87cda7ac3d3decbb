using System.Globalization;
using System.Text;

namespace Serving.Inference.Schema;

/// <summary>Puts users' names and values into messages.</summary>
public static class UserText
{
    internal const int LongestQuote = 80;

    /// <summary>The text in quotes, shortened, with control characters escaped so that it stays text.</summary>
    public static string Quote(ReadOnlySpan<char> text)
    {
        var quoted = new StringBuilder("'");
        foreach (var rune in text[..Math.Min(text.Length, LongestQuote)].EnumerateRunes())
        {
            quoted.Append(Rune.IsControl(rune) ? $"\\u{rune.Value:x4}" : rune.ToString());
        }

        return quoted.Append(text.Length > LongestQuote ? "...'" : "'").ToString();
    }

    /// <summary>The first few texts, quoted, and a count of the rest.</summary>
    public static string List(IReadOnlyCollection<string> texts, int most = 10)
    {
        var shown = string.Join(", ", texts.Take(most).Select(text => Quote(text)));
        return texts.Count > most ? $"{shown} and {texts.Count - most} more" : shown;
    }

    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    /// <summary>The candidate that is most likely a respelling of the name, or null when none is close.</summary>
    public static string? Nearest(string name, IEnumerable<string> candidates)
    {
        var best = Math.Clamp(name.Length / 3, 1, 8) + 1;
        string? nearest = null;
        foreach (var candidate in candidates)
        {
            var distance = Math.Abs(candidate.Length - name.Length) < best ? EditDistance(name, candidate) : best;
            if (distance < best)
            {
                (best, nearest) = (distance, candidate);
            }
        }

        return nearest;
    }

    // Insertions, deletions, replacements and swaps of neighbours, ignoring case.
    private static int EditDistance(string first, string second)
    {
        first = first.ToUpperInvariant();
        second = second.ToUpperInvariant();
        var older = new int[second.Length + 1];
        var previous = Enumerable.Range(0, second.Length + 1).ToArray();
        var current = new int[second.Length + 1];
        for (var i = 1; i <= first.Length; i++)
        {
            current[0] = i;
            for (var j = 1; j <= second.Length; j++)
            {
                var replace = previous[j - 1] + (first[i - 1] == second[j - 1] ? 0 : 1);
                var swapped = i > 1 && j > 1 && first[i - 1] == second[j - 2] && first[i - 2] == second[j - 1];
                var swap = swapped ? older[j - 2] + 1 : replace;
                current[j] = Math.Min(Math.Min(replace, swap), Math.Min(previous[j], current[j - 1]) + 1);
            }

            (older, previous, current) = (previous, current, older);
        }

        return previous[second.Length];
    }
}

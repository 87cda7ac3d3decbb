using System.Collections.Immutable;
using System.Text;

namespace Serving.Inference.Schema;

/// <summary>The categories of an input whose source kept only their hashes. The steps read a value's hash.</summary>
public sealed class CategoryHashes
{
    /// <summary>What example requests send, since no category's text is known.</summary>
    public const string ExampleText = "unknown";

    private const int LongestStackText = 256;

    // Each spelling that is tried may share its hash with another category: among this many, once in a million times.
    private const int MostForEverySpelling = 4096;

    private readonly HashSet<int> known;

    /// <param name="areAll">Whether a value with any other hash was never seen in training.</param>
    public CategoryHashes(IEnumerable<int> known, bool areAll)
    {
        this.known = [.. known];
        Known = [.. this.known.Order()];
        AreAll = areAll;
    }

    /// <summary>In ascending order.</summary>
    public ImmutableArray<int> Known { get; }

    /// <summary>Whether a value with any other hash was never seen in training.</summary>
    public bool AreAll { get; }

    /// <summary>The low 32 bits of CityHash 1.0 over the text's UTF-8, which is CatBoost's hash.</summary>
    public static int Of(ReadOnlySpan<char> text)
    {
        var length = Encoding.UTF8.GetByteCount(text);
        var utf8 = length <= LongestStackText ? stackalloc byte[length] : new byte[length];
        Encoding.UTF8.GetBytes(text, utf8);
        return (int)CityHash.Of(utf8);
    }

    /// <summary>What messages and reports call a category whose text is not known.</summary>
    internal static string NameOf(int hash) => $"#{hash:x8}";

    internal bool Knows(ReadOnlySpan<char> text) => known.Contains(Of(text));

    /// <summary>As <see cref="CategoryIndex"/> does, but by trying the usual spellings of the text's meaning.</summary>
    /// <param name="hash">That of the category, or else the text's own.</param>
    internal bool TryFind(ReadOnlySpan<char> text, out int hash)
    {
        hash = Of(text);
        if (known.Contains(hash))
        {
            return true;
        }

        if (known.Count == 0 || CategoryMeaning.Of(text) is not { } meaning || Respelt(meaning) is not { } found)
        {
            return false;
        }

        hash = found;
        return true;
    }

    private int? Respelt(CategoryMeaning meaning)
    {
        var spellings = CategorySpellings.Of(meaning);
        return OnlyKnown(known.Count <= MostForEverySpelling ? spellings : spellings.Take(1), out var isAmbiguous)
            ?? (isAmbiguous ? null : OnlyKnown(CategorySpellings.OfOtherKind(meaning), out _));
    }

    private int? OnlyKnown(IEnumerable<string> spellings, out bool isAmbiguous)
    {
        int? found = null;
        isAmbiguous = false;
        foreach (var spelling in spellings)
        {
            if (Of(spelling) is var hash && known.Contains(hash))
            {
                isAmbiguous |= found is not null && found != hash;
                found = hash;
            }
        }

        return isAmbiguous ? null : found;
    }
}

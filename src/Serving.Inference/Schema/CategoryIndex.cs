using Kinds = Serving.Inference.Schema.CategoryMeaning.Kinds;

namespace Serving.Inference.Schema;

/// <summary>
/// Finds a field's category from a caller's value. An exact match wins. Failing that, the value finds the one category
/// that has its <see cref="CategoryMeaning"/>, since protocols, spreadsheets and data frames respell values.
/// </summary>
internal sealed class CategoryIndex
{
    public const int NotFound = -1;

    private const int Ambiguous = -2;

    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> exact;
    private readonly Dictionary<CategoryMeaning, int> meanings = [];
    private readonly Dictionary<CategoryMeaning, int> floatMeanings = [];
    private readonly Dictionary<string, int> folded = [];

    public CategoryIndex(InputField field)
    {
        exact = new Dictionary<string, int>(StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();
        foreach (var (index, category) in field.Categories.Index())
        {
            if (!exact.Dictionary.TryAdd(category, index))
            {
                throw new InvalidModelException(
                    $"The input {UserText.Quote(field.Name)} lists the category {UserText.Quote(category)} twice.");
            }

            AddOtherSpellings(category, index, field.MatchesLoosely);
        }

        AddBooleansAsDigits();
        KnowsEmptyText = exact.Dictionary.ContainsKey("");
        MarkersAreMissing = field.MatchesLoosely
            && field.Categories.All(text => bool.TryParse(text, out _) || CellText.TryParseNumber(text, out _));
    }

    /// <summary>Whether NA and its like are missing values, as they are in training among codes and booleans.</summary>
    public bool MarkersAreMissing { get; }

    public bool KnowsEmptyText { get; }

    /// <summary>Where several categories spell the number, it finds the one that is its shortest text.</summary>
    public int Find(double number) => Find(CategoryMeaning.Of(number)) is var index && index != Ambiguous
        ? index
        : exact.Dictionary.GetValueOrDefault(CellText.Format(number), NotFound);

    public int Find(ReadOnlySpan<char> text)
    {
        if (exact.TryGetValue(text, out var index))
        {
            return index;
        }

        if (meanings.Count > 0 && CategoryMeaning.Of(text) is { } meaning)
        {
            return Math.Max(NotFound, Find(meaning));
        }

        return folded.Count > 0 && folded.TryGetValue(CellText.Fold(text), out index) && index >= 0 ? index : NotFound;
    }

    private int Find(CategoryMeaning meaning) => meanings.TryGetValue(meaning, out var index)
        ? index
        : floatMeanings.GetValueOrDefault(meaning.AsShortestFloat, NotFound);

    private void AddOtherSpellings(string category, int index, bool loosely)
    {
        if (CategoryMeaning.Of(category) is { } meaning)
        {
            Add(meanings, meaning, index);
            if (meaning.Kind == Kinds.Number && !double.IsInteger(meaning.Number))
            {
                Add(floatMeanings, meaning.AsShortestFloat, index);
            }
        }

        if (loosely)
        {
            Add(folded, CellText.Fold(category), index);
        }
    }

    // Among other numbers, such as the grades 1 to 5, a 1 does not stand for true.
    private void AddBooleansAsDigits()
    {
        var isTwoValued = meanings.Keys.All(meaning => meaning.Number is 0 or 1);
        foreach (var (meaning, index) in meanings.Where(_ => isTwoValued).ToList())
        {
            if (meaning.Kind is Kinds.Number or Kinds.Boolean)
            {
                var otherKind = meaning.Kind == Kinds.Number ? Kinds.Boolean : Kinds.Number;
                meanings.TryAdd(meaning with { Kind = otherKind }, index);
            }
        }
    }

    private static void Add<TKey>(Dictionary<TKey, int> spellings, TKey key, int index)
        where TKey : notnull => spellings[key] = spellings.ContainsKey(key) ? Ambiguous : index;
}

namespace Serving.Inference.Schema;

/// <summary>
/// Finds a field's category from a caller's value. An exact match wins. Failing that, a whole number or a boolean
/// matches however it is spelt (3 and 3.0, true and True), since protocols and data frames respell those.
/// </summary>
internal sealed class CategoryIndex
{
    public const int NotFound = -1;

    private readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> exact;
    private readonly Dictionary<double, int> numbers = [];
    private readonly Dictionary<bool, int> booleans = [];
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

        MarkersAreMissing = field.MatchesLoosely
            && field.Categories.All(text => bool.TryParse(text, out _) || CellText.TryParseNumber(text, out _));
    }

    /// <summary>Whether NA and its like are missing values, as they are in training among codes and booleans.</summary>
    public bool MarkersAreMissing { get; }

    public int Find(double number) => numbers.GetValueOrDefault(number, NotFound);

    public int Find(ReadOnlySpan<char> text)
    {
        if (exact.TryGetValue(text, out var index))
        {
            return index;
        }

        if (IsPlainNumber(text, out var number) && double.IsInteger(number))
        {
            return Find(number);
        }

        if (bool.TryParse(text, out var truth))
        {
            return booleans.GetValueOrDefault(truth, NotFound);
        }

        return folded.Count == 0 ? NotFound : folded.GetValueOrDefault(CellText.Fold(text), NotFound);
    }

    private void AddOtherSpellings(string category, int index, bool loosely)
    {
        if (IsPlainNumber(category, out var number))
        {
            AddUnlessAmbiguous(numbers, number, index);
        }

        if (bool.TryParse(category, out var truth))
        {
            AddUnlessAmbiguous(booleans, truth, index);
        }

        if (loosely)
        {
            AddUnlessAmbiguous(folded, CellText.Fold(category), index);
        }
    }

    private static void AddUnlessAmbiguous<TKey>(Dictionary<TKey, int> spellings, TKey key, int index)
        where TKey : notnull => spellings[key] = spellings.ContainsKey(key) ? NotFound : index;

    private static bool IsPlainNumber(ReadOnlySpan<char> text, out double number) =>
        CellText.TryParseNumber(text, out number)
        && Math.Abs(number) < CellText.LargestExactInteger
        && !CellText.HasLeadingZero(text);
}

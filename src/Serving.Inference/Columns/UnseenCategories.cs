using Serving.Inference.Schema;

namespace Serving.Inference.Columns;

/// <summary>Counts one field's unseen categories, so that many rows make one warning.</summary>
internal sealed class UnseenCategories(InputField field)
{
    private const int MostExamples = 3;

    // One more than is quoted, so that the quote still shows the cut.
    private const int LongestExample = UserText.LongestQuote + 1;

    private readonly List<string> examples = [];

    public long Rows { get; private set; }

    public IReadOnlyList<string> Examples => examples;

    public void Add(ReadOnlySpan<char> category)
    {
        Rows++;
        if (examples.Count < MostExamples && Shorten(category) is var example && !examples.Contains(example))
        {
            examples.Add(example);
        }
    }

    /// <summary>Null where such rows are rejected, each with its own error.</summary>
    public string? Describe()
    {
        var treatment = field.UnseenCategories == UnseenCategoryRule.Keep ? "an unknown category" : "a missing value";
        return field.UnseenCategories == UnseenCategoryRule.Reject
            ? null
            : $"Column {UserText.Quote(field.Name)} has a category that the model has not seen in " +
              $"{UserText.Count(Rows, "row")} ({UserText.List(examples)}), scored as {treatment}.";
    }

    // By runes, so that no half of a character is kept.
    private static string Shorten(ReadOnlySpan<char> text) =>
        string.Concat(text[..Math.Min(text.Length, LongestExample)].ToString().EnumerateRunes());
}

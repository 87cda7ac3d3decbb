using Serving.Inference.Schema;

namespace Serving.Formats.ScikitLearn;

/// <summary>
/// A column that callers send. scikit-learn does not save its type, so the first estimator to read it decides whether
/// it holds numbers or text. Its categories are those that any estimator names.
/// </summary>
/// <param name="hashes">Set if its column is to hold a category's hash, and not its index.</param>
internal sealed class RawInput(string name, CategoryHashes? hashes = null)
{
    private readonly OrderedDictionary<string, int> categories = [];
    private double? example;

    public string Name => name;

    /// <summary>Null until an estimator has read it.</summary>
    public bool? IsText { get; set; } = hashes is null ? null : true;

    public bool RejectsUnseen { get; set; }

    /// <summary>Set by an estimator that needs hashes. The conversion is then made again, with them.</summary>
    public CategoryHashes? WantedHashes { get; set; }

    // Unlike 0, the number 1 survives a logarithm.
    public InputField Field => IsText switch
    {
        true when hashes is not null =>
            InputField.Hashed(name, new(hashes.Known.Union(categories.Keys.Select(Hash)), hashes.AreAll)),
        true => new(name, InputType.Category)
        {
            Categories = [.. categories.Keys],
            UnseenCategories = RejectsUnseen ? UnseenCategoryRule.Reject : UnseenCategoryRule.Keep,
            Example = example ?? 0,
        },
        _ => new(name) { AcceptsBooleans = true, Example = example ?? 1 },
    };

    /// <summary>What its column holds for a text.</summary>
    public double CodeOf(string text)
    {
        categories.TryAdd(text, categories.Count);
        return hashes is null ? categories[text] : Hash(text);
    }

    /// <summary>Offers a value for example requests. One that an estimator needs overrides a typical one.</summary>
    public void Suggest(double value, bool isNeeded) =>
        example = double.IsFinite(value) && (isNeeded || example is null) ? value : example;

    private static int Hash(string text) => CategoryHashes.Of(text);
}

using System.Collections.Immutable;

namespace Serving.Inference.Schema;

/// <summary>How a caller's value becomes the double that the steps read. NaN is the missing value of all.</summary>
public enum InputType
{
    Number,

    /// <summary>Read as 1 or 0.</summary>
    Boolean,

    /// <summary>Read as the index of the value in <see cref="InputField.Categories"/>, or as its hash.</summary>
    Category,
}

/// <summary>What happens to a category that the model does not know.</summary>
public enum UnseenCategoryRule
{
    /// <summary>It gets the index after the last known category, and a warning.</summary>
    Keep,

    /// <summary>It becomes a missing value, with a warning.</summary>
    Missing,

    /// <summary>Its row gets no prediction.</summary>
    Reject,
}

/// <summary>A column that callers send.</summary>
public sealed record InputField(string Name, InputType Type = InputType.Number)
{
    public ImmutableArray<string> Categories { get; init; } = [];

    /// <summary>Set, in place of <see cref="Categories"/>, for a category that the steps read as its hash.</summary>
    public CategoryHashes? Hashes { get; init; }

    public UnseenCategoryRule UnseenCategories { get; init; }

    /// <summary>Whether a category also matches in another letter case, Unicode form or padding.</summary>
    public bool MatchesLoosely { get; init; }

    /// <summary>Whether a number may also be given as true or false, since it may have been one in training.</summary>
    public bool AcceptsBooleans { get; init; }

    /// <summary>Whether true and false are read as 1 and 0.</summary>
    public bool ReadsBooleans => Type == InputType.Boolean || AcceptsBooleans;

    /// <summary>A typical value for example requests, as the steps read it: a category's index or hash.</summary>
    public double Example { get; init; }

    /// <summary>A category that the steps read as its hash.</summary>
    public static InputField Hashed(string name, CategoryHashes hashes) =>
        new(name, InputType.Category) { Hashes = hashes, Example = CategoryHashes.Of(CategoryHashes.ExampleText) };

    /// <summary>The category for a value as the steps read it; null if unseen. A hash names itself.</summary>
    public string? CategoryOf(double value) =>
        Hashes is null ? Categories.ElementAtOrDefault((int)value) : CategoryHashes.NameOf((int)value);
}

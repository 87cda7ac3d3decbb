namespace Serving.Formats.CatBoost;

/// <param name="Name">Its position in digits, where training had no names.</param>
/// <param name="Position">Its place among the columns of the training data.</param>
internal sealed record CatBoostFeature(string Name, int Position)
{
    public bool IsCategorical { get; init; }

    /// <summary>Its place among the features of its kind, by which splits name it.</summary>
    public int Index { get; init; }

    /// <summary>For a number, the thresholds of its splits.</summary>
    public float[] Borders { get; init; } = [];

    /// <summary>Whether a missing number is above every border, rather than below.</summary>
    public bool MissingIsHighest { get; init; }
}

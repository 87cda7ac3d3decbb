namespace Serving.Registry;

/// <summary>A page of a search, in MLflow's grammar.</summary>
public sealed record SearchRequest
{
    /// <summary>Clauses such as <c>metrics.auc > 0.9</c>, joined by AND.</summary>
    public string Filter { get; init; } = "";

    public IReadOnlyList<OrderKey> OrderBy { get; init; } = [];

    public int Offset { get; init; }

    public int Limit { get; init; } = 1000;
}

/// <param name="Text">A key, and perhaps ASC or DESC.</param>
/// <param name="Dataset">For a logged model's metric, the data set that it must have been measured on.</param>
public sealed record OrderKey(string Text, DatasetKey? Dataset = null);

/// <param name="Digest">Null stands for any.</param>
public sealed record DatasetKey(string Name, string? Digest);

public sealed record Page<T>(IReadOnlyList<T> Items, bool HasMore);

/// <summary>Whether a search finds what has been deleted, which can be restored.</summary>
public enum ViewType
{
    ActiveOnly,
    DeletedOnly,
    All,
}

namespace Serving.Registry;

/// <summary>A named group of runs. The experiment "0", Default, always exists.</summary>
/// <param name="ArtifactUri">The folder under which clients put its runs' files.</param>
public sealed record Experiment(
    string Id, string Name, string ArtifactUri, bool IsDeleted, DateTimeOffset CreatedAt, DateTimeOffset UpdatedAt)
{
    public required IReadOnlyDictionary<string, string> Tags { get; init; }
}

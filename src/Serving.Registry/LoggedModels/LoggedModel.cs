using System.Collections.Immutable;

namespace Serving.Registry;

public enum LoggedModelStatus
{
    Pending,
    Ready,
    UploadFailed,
}

/// <summary>A model that an MLflow 3 client has logged to an experiment. It is not served until registered.</summary>
public sealed record LoggedModel
{
    /// <summary>"m-" and 32 hexadecimal digits.</summary>
    public required string Id { get; init; }

    public required string ExperimentId { get; init; }

    public required string Name { get; init; }

    public required string ArtifactUri { get; init; }

    public string? ModelType { get; init; }

    public string? SourceRunId { get; init; }

    public required LoggedModelStatus Status { get; init; }

    public required DateTimeOffset CreatedAt { get; init; }

    public required DateTimeOffset UpdatedAt { get; init; }

    public required IReadOnlyDictionary<string, string> Parameters { get; init; }

    public required IReadOnlyDictionary<string, string> Tags { get; init; }

    public required IReadOnlyList<(string RunId, Metric Point)> Metrics { get; init; }
}

/// <param name="Name">Null has one made up.</param>
public sealed record NewLoggedModel(string ExperimentId, string? Name, string? ModelType, string? SourceRunId);

/// <summary>What to add to a logged model, or change in it.</summary>
public sealed record LoggedModelEdit
{
    public LoggedModelStatus? Status { get; init; }

    /// <summary>A parameter may be logged again only with the same value.</summary>
    public IReadOnlyDictionary<string, string> Parameters { get; init; } = ImmutableDictionary<string, string>.Empty;

    public TagEdit Tags { get; init; } = TagEdit.None;
}

using System.Collections.Immutable;

namespace Serving.Registry;

public enum RunStatus
{
    Running,
    Scheduled,
    Finished,
    Failed,
    Killed,
}

/// <summary>One training, with what went in and what came out.</summary>
public sealed record Run
{
    /// <summary>The tag by which MLflow sets and shows a run's name. It is not among its stored tags.</summary>
    public const string NameTag = "mlflow.runName";

    /// <summary>32 hexadecimal digits.</summary>
    public required string Id { get; init; }

    public required string Name { get; init; }

    public required ExperimentName Experiment { get; init; }

    /// <summary>Where a client puts its files.</summary>
    public required string ArtifactUri { get; init; }

    /// <summary>Where our own training puts them, in the <see cref="FileStore"/>. Usually the same place.</summary>
    public string Folder => ArtifactPaths.OfRun(Experiment.Id, Id);

    public required bool IsDeleted { get; init; }

    public required string User { get; init; }

    public required RunStatus Status { get; init; }

    public required DateTimeOffset StartedAt { get; init; }

    public DateTimeOffset? EndedAt { get; init; }

    public required IReadOnlyDictionary<string, string> Parameters { get; init; }

    /// <summary>Each metric's value at its highest step.</summary>
    public required IReadOnlyDictionary<string, double> Metrics { get; init; }

    /// <summary>The points that have those values.</summary>
    public required IReadOnlyList<Metric> LatestPoints { get; init; }

    public required IReadOnlyDictionary<string, string> Tags { get; init; }

    public required IReadOnlyList<DatasetInput> Inputs { get; init; }

    public required IReadOnlyList<ModelLink> Models { get; init; }
}

public sealed record ExperimentName(string Id, string Name);

/// <summary>A logged model that a run made or used.</summary>
public sealed record ModelLink(string ModelId, bool IsOutput, long Step = 0);

/// <summary>A point in a metric's history. The value may be NaN or infinite.</summary>
public sealed record Metric(string Key, double Value, long Step = 0)
{
    public DateTimeOffset At { get; init; } = DateTimeOffset.UtcNow;

    /// <summary>A logged model that the point also belongs to.</summary>
    public string? ModelId { get; init; }

    /// <summary>What that model was measured on.</summary>
    public DatasetKey? Dataset { get; init; }
}

/// <summary>A data set that a run read.</summary>
/// <param name="Digest">A hash of its content.</param>
/// <param name="Source">Where it was read from.</param>
/// <param name="Context">What it was used for.</param>
public sealed record DatasetInput(
    string Name, string Digest, string Source, string SourceType = "local", string Context = "training")
{
    public string? Schema { get; init; }

    public string? Profile { get; init; }

    public IReadOnlyDictionary<string, string>? Tags { get; init; }
}

/// <summary>Things to add to a run, all or none.</summary>
public sealed record RunLog
{
    /// <summary>A parameter may be logged again only with the same value.</summary>
    public IReadOnlyDictionary<string, string> Parameters { get; init; } = ImmutableDictionary<string, string>.Empty;

    public IReadOnlyList<Metric> Metrics { get; init; } = [];

    public IReadOnlyDictionary<string, string> Tags { get; init; } = ImmutableDictionary<string, string>.Empty;

    public IReadOnlyList<DatasetInput> Inputs { get; init; } = [];

    public IReadOnlyList<ModelLink> Models { get; init; } = [];

    /// <summary>Artifacts that have been written already, by path. A path that the run has is replaced.</summary>
    public IReadOnlyDictionary<string, Artifact> Files { get; init; } = ImmutableDictionary<string, Artifact>.Empty;
}

/// <summary>A finished run inside another, such as a search's trial.</summary>
public sealed record ChildRun(string Name, RunLog Log, IReadOnlyList<ChildRun> Children);

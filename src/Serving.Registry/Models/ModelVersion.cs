using System.Collections.Immutable;

namespace Serving.Registry;

/// <summary>A version as it stood when it was read. Its number and its artifact never change.</summary>
public sealed record ModelVersion
{
    /// <summary>The model's name.</summary>
    public required string Model { get; init; }

    public required int Number { get; init; }

    public required Stage Stage { get; init; }

    public required IReadOnlyList<string> Aliases { get; init; }

    /// <summary>Where the model came from, such as a path or a run's URI.</summary>
    public string? Source { get; init; }

    public string? RunId { get; init; }

    public string? Description { get; init; }

    public required IReadOnlyDictionary<string, string> Tags { get; init; }

    public string? RunLink { get; init; }

    /// <summary>The model file. Null when the version cannot be served.</summary>
    public required Artifact? Artifact { get; init; }

    /// <summary>For a version with no model file, a sentence that says why.</summary>
    public string? WhyUnservable { get; init; }

    /// <summary>Where its files are in the <see cref="FileStore"/>. Null when they are elsewhere.</summary>
    public string? Folder { get; init; }

    /// <summary>For an imported model, the file that it was converted from.</summary>
    public Artifact? Original { get; init; }

    /// <summary>A reference for drift that it was given later, in place of any in its model file.</summary>
    public Artifact? Reference { get; init; }

    public required string CreatedBy { get; init; }

    public required DateTimeOffset CreatedAt { get; init; }

    public required DateTimeOffset UpdatedAt { get; init; }

    /// <summary>Of a model's versions in one stage, the one with the highest entered it last.</summary>
    internal long Move { get; init; }
}

/// <summary>What to record about a version that is being registered.</summary>
/// <param name="Model">The model's name. Its first version creates it.</param>
public sealed record NewVersion(string Model)
{
    /// <summary>The stage to put the version in, as a promotion would.</summary>
    public Stage Stage { get; init; } = Stage.None;

    /// <summary>As <see cref="PromotionRules.Force"/>.</summary>
    public bool Force { get; init; }

    /// <summary>The job that this version completes. It then chooses the stage.</summary>
    public JobCompletion? Job { get; init; }

    /// <summary>For an imported model, the file that it was converted from.</summary>
    public byte[]? Original { get; init; }

    /// <summary>The files for clients to download, kept as they are now. Null if they are elsewhere.</summary>
    public IReadOnlyDictionary<string, Artifact>? Files { get; init; }

    /// <summary>If given, the model file is among them at this path.</summary>
    public string? ModelFilePath { get; init; }

    public string? RunLink { get; init; }

    public string? Source { get; init; }

    public string? RunId { get; init; }

    public string? Description { get; init; }

    public IReadOnlyDictionary<string, string> Tags { get; init; } = ImmutableDictionary<string, string>.Empty;
}

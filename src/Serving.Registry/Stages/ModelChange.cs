namespace Serving.Registry;

public enum ChangeKind
{
    /// <summary>The version was moved to a stage by request.</summary>
    Promotion,

    /// <summary>The version was restored to Production.</summary>
    Rollback,

    /// <summary>The version was archived because another took its stage.</summary>
    Replacement,

    /// <summary>An alias was set, moved or deleted.</summary>
    Alias,

    /// <summary>The version was deleted from the stage that it was in.</summary>
    Deletion,

    /// <summary>The version's share as a canary was set, or ended.</summary>
    Canary,
}

/// <summary>
/// An entry in a model's history. A change of stage has <see cref="Version"/> and both stages. A change of alias has
/// <see cref="Alias"/> and the versions it named before and after, where there were any.
/// </summary>
public sealed record ModelChange(DateTimeOffset At, string Actor, ChangeKind Kind)
{
    public int? Version { get; init; }

    public Stage? FromStage { get; init; }

    public Stage? ToStage { get; init; }

    public string? Alias { get; init; }

    public int? FromVersion { get; init; }

    public int? ToVersion { get; init; }

    /// <summary>A canary's new share; 0 when it ended.</summary>
    public double? Share { get; init; }
}

/// <summary>The outcome of a promotion or a rollback.</summary>
/// <param name="Version">The version, in its new stage.</param>
/// <param name="From">The stage it was in.</param>
/// <param name="Archived">The numbers of the versions that it replaced.</param>
public sealed record StageMove(ModelVersion Version, Stage From, IReadOnlyList<int> Archived)
{
    /// <summary>False when the version already served that stage.</summary>
    public bool Changed => From != Version.Stage || Archived.Count > 0;
}

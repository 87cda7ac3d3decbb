using System.ComponentModel;
using Serving.Registry;

namespace Serving.Server.Admin;

internal sealed record StageRequest(
    [property: Description("None, Staging, Production or Archived, in any letter case.")] string Stage,
    [property: Description(StageRequest.ForceDescription)] bool Force = false)
{
    public const string ForceDescription = "Go ahead even if today's callers would break.";
}

internal sealed record AliasRequest(
    int Version, [property: Description(StageRequest.ForceDescription)] bool Force = false);

internal sealed record VersionList(IReadOnlyList<VersionReply> Versions);

internal sealed record History(IReadOnlyList<ModelChange> Changes);

internal sealed record VersionReply(string Model, int Version, Stage Stage, IReadOnlyList<string> Aliases)
{
    public string? Description { get; init; }

    public string? Source { get; init; }

    public string? RunId { get; init; }

    public required IReadOnlyDictionary<string, string> Tags { get; init; }

    public string? Sha256 { get; init; }

    [Description("Present when the version is kept but cannot be scored.")]
    public string? WhyUnservable { get; init; }

    public required string CreatedBy { get; init; }

    public required DateTimeOffset CreatedAt { get; init; }

    [Description("Present when a model or a reference was just given, and something in it is doubtful.")]
    public IReadOnlyList<string>? Warnings { get; init; }

    public static VersionReply From(ModelVersion version) =>
        new(version.Model, version.Number, version.Stage, version.Aliases)
        {
            Description = version.Description,
            Source = version.Source,
            RunId = version.RunId,
            Tags = version.Tags,
            Sha256 = version.Artifact?.Sha256,
            WhyUnservable = version.WhyUnservable,
            CreatedBy = version.CreatedBy,
            CreatedAt = version.CreatedAt,
        };
}

internal sealed record MoveReply(
    string Model, int Version, Stage Stage, Stage PreviousStage, IReadOnlyList<int> Archived, bool Changed)
{
    public static MoveReply From(StageMove move) =>
        new(move.Version.Model, move.Version.Number, move.Version.Stage, move.From, move.Archived, move.Changed);
}

using System.ComponentModel.DataAnnotations.Schema;
using Microsoft.EntityFrameworkCore;

namespace Serving.Registry.Database;

[Index(nameof(Name), IsUnique = true)]
internal sealed class ModelRow
{
    public int Id { get; init; }

    public required string Name { get; set; }

    public string? Description { get; set; }

    public DateTimeOffset CreatedAt { get; init; }

    public DateTimeOffset UpdatedAt { get; set; }

    /// <summary>The highest number ever given to a version, so that none is given twice.</summary>
    public int LastVersion { get; set; }

    /// <summary>How many times a version has entered a stage. Unlike the clock, it never ties or goes back.</summary>
    public long Moves { get; set; }

    public int? CanaryVersion { get; set; }

    public double CanaryShare { get; set; }

    public double ShadowShare { get; set; }

    public List<VersionRow> Versions { get; } = [];

    public List<AliasRow> Aliases { get; } = [];

    public List<ModelTagRow> Tags { get; } = [];

    public RegisteredModel ToRecord() =>
        new(Name, CreatedAt, UpdatedAt, [.. Versions.OrderBy(row => row.Number).Select(row => row.ToRecord())])
        {
            Description = Description,
            Tags = KeyValueRow.ToDictionary(Tags),
            Canary = CanaryVersion is { } number ? new Canary(number, CanaryShare) : null,
            ShadowShare = ShadowShare,
        };
}

[Table("ModelTags")]
[PrimaryKey(nameof(ModelId), nameof(Key))]
internal sealed class ModelTagRow : KeyValueRow
{
    public int ModelId { get; init; }

    public ModelRow Model { get; init; } = null!;
}

[Table("Versions")]
[Index(nameof(ModelId), nameof(Number), IsUnique = true)]
internal sealed class VersionRow
{
    public int Id { get; init; }

    public int ModelId { get; init; }

    public ModelRow Model { get; init; } = null!;

    public int Number { get; init; }

    public Stage Stage { get; set; }

    /// <summary>The model's count of moves when this version entered its stage.</summary>
    public long Move { get; set; }

    public string? Source { get; init; }

    public string? RunId { get; init; }

    public string? RunLink { get; init; }

    public string? Description { get; set; }

    public string? Folder { get; init; }

    public string? WhyUnservable { get; set; }

    public string? ArtifactKey { get; set; }

    public string? ArtifactSha256 { get; set; }

    public long? ArtifactSize { get; set; }

    public string? OriginalKey { get; init; }

    public string? OriginalSha256 { get; init; }

    public long? OriginalSize { get; init; }

    public string? ReferenceKey { get; set; }

    public string? ReferenceSha256 { get; set; }

    public long? ReferenceSize { get; set; }

    public required string CreatedBy { get; init; }

    public DateTimeOffset CreatedAt { get; init; }

    public DateTimeOffset UpdatedAt { get; set; }

    public List<VersionTagRow> Tags { get; } = [];

    public ModelVersion ToRecord() => new()
    {
        Model = Model.Name,
        Number = Number,
        Stage = Stage,
        Move = Move,
        Aliases = [.. Model.Aliases.Where(row => row.Version == this).Select(row => row.Name).Order()],
        Source = Source,
        RunId = RunId,
        Description = Description,
        Tags = KeyValueRow.ToDictionary(Tags),
        RunLink = RunLink,
        Folder = Folder,
        WhyUnservable = WhyUnservable,
        Artifact = ArtifactKey is null ? null : new Artifact(ArtifactKey, ArtifactSha256!, ArtifactSize!.Value),
        Original = OriginalKey is null ? null : new Artifact(OriginalKey, OriginalSha256!, OriginalSize!.Value),
        Reference = ReferenceKey is null ? null : new Artifact(ReferenceKey, ReferenceSha256!, ReferenceSize!.Value),
        CreatedBy = CreatedBy,
        CreatedAt = CreatedAt,
        UpdatedAt = UpdatedAt,
    };
}

[Table("VersionTags")]
[PrimaryKey(nameof(VersionId), nameof(Key))]
internal sealed class VersionTagRow : KeyValueRow
{
    public int VersionId { get; init; }

    public VersionRow Version { get; init; } = null!;
}

[Table("Aliases")]
[PrimaryKey(nameof(ModelId), nameof(Name))]
internal sealed class AliasRow
{
    public int ModelId { get; init; }

    public ModelRow Model { get; init; } = null!;

    public required string Name { get; init; }

    public required VersionRow Version { get; set; }
}

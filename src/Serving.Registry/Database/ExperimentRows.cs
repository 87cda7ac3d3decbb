using System.ComponentModel.DataAnnotations.Schema;
using System.Globalization;
using Microsoft.EntityFrameworkCore;

namespace Serving.Registry.Database;

[Index(nameof(Name), IsUnique = true)]
internal sealed class ExperimentRow
{
    // Not generated, because EF takes a generated key of 0, which is Default's, for one not yet set.
    [DatabaseGenerated(DatabaseGeneratedOption.None)]
    public int Id { get; init; }

    public required string Name { get; set; }

    /// <summary>Where clients put its runs' files, if not in our store.</summary>
    public string? ArtifactLocation { get; init; }

    public bool IsDeleted { get; set; }

    public DateTimeOffset CreatedAt { get; init; } = DateTimeOffset.UnixEpoch;

    public DateTimeOffset UpdatedAt { get; set; } = DateTimeOffset.UnixEpoch;

    public List<ExperimentTagRow> Tags { get; } = [];

    public string IdText => Id.ToString(CultureInfo.InvariantCulture);

    public string ArtifactUri => ArtifactLocation?.TrimEnd('/') ?? ArtifactPaths.ToUri(IdText);

    public Experiment ToRecord() => new(IdText, Name, ArtifactUri, IsDeleted, CreatedAt, UpdatedAt)
    {
        Tags = KeyValueRow.ToDictionary(Tags),
    };
}

[Table("ExperimentTags")]
[PrimaryKey(nameof(ExperimentId), nameof(Key))]
internal sealed class ExperimentTagRow : KeyValueRow
{
    public int ExperimentId { get; init; }

    public ExperimentRow Experiment { get; init; } = null!;
}

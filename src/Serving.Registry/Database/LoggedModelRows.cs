using System.ComponentModel.DataAnnotations.Schema;
using System.Globalization;
using Microsoft.EntityFrameworkCore;

namespace Serving.Registry.Database;

internal sealed class LoggedModelRow
{
    public required string Id { get; init; }

    public int ExperimentId { get; init; }

    public required ExperimentRow Experiment { get; init; }

    public required string Name { get; init; }

    public required string ArtifactUri { get; init; }

    public string? ModelType { get; init; }

    public string? SourceRunId { get; init; }

    public LoggedModelStatus Status { get; set; }

    public DateTimeOffset CreatedAt { get; init; }

    public DateTimeOffset UpdatedAt { get; set; }

    public List<LoggedModelParameterRow> Parameters { get; } = [];

    public List<LoggedModelTagRow> Tags { get; } = [];

    public List<LoggedModelMetricRow> Metrics { get; } = [];

    public LoggedModel ToRecord() => new()
    {
        Id = Id,
        ExperimentId = ExperimentId.ToString(CultureInfo.InvariantCulture),
        Name = Name,
        ArtifactUri = ArtifactUri,
        ModelType = ModelType,
        SourceRunId = SourceRunId,
        Status = Status,
        CreatedAt = CreatedAt,
        UpdatedAt = UpdatedAt,
        Parameters = KeyValueRow.ToDictionary(Parameters),
        Tags = KeyValueRow.ToDictionary(Tags),
        Metrics = [.. Metrics.OrderBy(row => row.Id).Select(row => (row.RunId, row.ToRecord()))],
    };
}

[Table("LoggedModelParameters")]
[PrimaryKey(nameof(ModelId), nameof(Key))]
internal sealed class LoggedModelParameterRow : KeyValueRow
{
    public string ModelId { get; init; } = "";

    public LoggedModelRow Model { get; init; } = null!;
}

[Table("LoggedModelTags")]
[PrimaryKey(nameof(ModelId), nameof(Key))]
internal sealed class LoggedModelTagRow : KeyValueRow
{
    public string ModelId { get; init; } = "";

    public LoggedModelRow Model { get; init; } = null!;
}

[Index(nameof(ModelId), nameof(Key))]
internal sealed class LoggedModelMetricRow : MetricPointRow
{
    public long Id { get; init; }

    public required string ModelId { get; init; }

    public LoggedModelRow Model { get; init; } = null!;

    public string? DatasetName { get; init; }

    public string? DatasetDigest { get; init; }

    public override Metric ToRecord() => base.ToRecord() with
    {
        ModelId = ModelId,
        Dataset = DatasetName is null ? null : new(DatasetName, DatasetDigest),
    };
}

using System.Collections.Immutable;
using System.ComponentModel.DataAnnotations.Schema;
using System.Text.Json;
using Microsoft.EntityFrameworkCore;

namespace Serving.Registry.Database;

[Index(nameof(StartedAt))]
internal sealed class RunRow
{
    public required string Id { get; init; }

    public required string Name { get; set; }

    public int ExperimentId { get; init; }

    public required ExperimentRow Experiment { get; init; }

    public required string ArtifactUri { get; init; }

    public bool IsDeleted { get; set; }

    public required string User { get; init; }

    public RunStatus Status { get; set; }

    public DateTimeOffset StartedAt { get; init; }

    public DateTimeOffset? EndedAt { get; set; }

    public List<ParameterRow> Parameters { get; } = [];

    public List<LatestMetricRow> LatestMetrics { get; } = [];

    public List<RunTagRow> Tags { get; } = [];

    public List<InputRow> Inputs { get; } = [];

    public List<ModelLinkRow> Models { get; } = [];

    public Run ToRecord() => new()
    {
        Id = Id,
        Name = Name,
        Experiment = new(Experiment.IdText, Experiment.Name),
        ArtifactUri = ArtifactUri,
        IsDeleted = IsDeleted,
        User = User,
        Status = Status,
        StartedAt = StartedAt,
        EndedAt = EndedAt,
        Parameters = KeyValueRow.ToDictionary(Parameters),
        Metrics = LatestMetrics.ToImmutableSortedDictionary(
            row => row.Key, row => row.ToRecord().Value, StringComparer.Ordinal),
        LatestPoints = [.. LatestMetrics.Select(row => row.ToRecord()).OrderBy(row => row.Key, StringComparer.Ordinal)],
        Tags = KeyValueRow.ToDictionary(Tags),
        Inputs = [.. Inputs.OrderBy(row => row.Id).Select(row => row.ToRecord())],
        Models = [.. Models.OrderBy(row => row.Id).Select(row => row.ToRecord())],
    };
}

[Table("Parameters")]
[PrimaryKey(nameof(RunId), nameof(Key))]
internal sealed class ParameterRow : KeyValueRow
{
    public string RunId { get; init; } = "";

    public RunRow Run { get; init; } = null!;
}

[Table("RunTags")]
[PrimaryKey(nameof(RunId), nameof(Key))]
internal sealed class RunTagRow : KeyValueRow
{
    public string RunId { get; init; } = "";

    public RunRow Run { get; init; } = null!;
}

internal abstract class MetricPointRow
{
    public required string RunId { get; init; }

    public required string Key { get; init; }

    /// <summary>Null stands for NaN, which not every database can store.</summary>
    public double? Value { get; set; }

    public long Step { get; set; }

    public DateTimeOffset At { get; set; }

    public void Set(Metric metric)
    {
        Value = double.IsNaN(metric.Value) ? null : metric.Value;
        Step = metric.Step;
        At = metric.At;
    }

    public virtual Metric ToRecord() => new(Key, Value ?? double.NaN, Step) { At = At };
}

[Index(nameof(RunId), nameof(Key), nameof(At))]
internal sealed class MetricRow : MetricPointRow
{
    public long Id { get; init; }
}

/// <summary>A copy of each metric's last point, so that runs can be listed and searched without the history.</summary>
[Table("LatestMetrics")]
[PrimaryKey(nameof(RunId), nameof(Key))]
internal sealed class LatestMetricRow : MetricPointRow
{
    public RunRow Run { get; init; } = null!;
}

[Table("Inputs")]
internal sealed class InputRow
{
    public long Id { get; init; }

    public RunRow Run { get; init; } = null!;

    public required string Name { get; init; }

    public required string Digest { get; init; }

    public required string Source { get; init; }

    public required string SourceType { get; init; }

    public required string Context { get; init; }

    public string? Schema { get; init; }

    public string? Profile { get; init; }

    /// <summary>A JSON object, or null for none.</summary>
    public string? Tags { get; init; }

    public static InputRow From(DatasetInput input) => new()
    {
        Name = input.Name,
        Digest = input.Digest,
        Source = input.Source,
        SourceType = input.SourceType,
        Context = input.Context,
        Schema = input.Schema,
        Profile = input.Profile,
        Tags = input.Tags is { Count: > 0 } ? JsonSerializer.Serialize(input.Tags) : null,
    };

    public DatasetInput ToRecord() => new(Name, Digest, Source, SourceType, Context)
    {
        Schema = Schema,
        Profile = Profile,
        Tags = Tags is null ? null : JsonSerializer.Deserialize<Dictionary<string, string>>(Tags),
    };
}

[Table("ModelLinks")]
internal sealed class ModelLinkRow
{
    public long Id { get; init; }

    public RunRow Run { get; init; } = null!;

    public required string ModelId { get; init; }

    public bool IsOutput { get; init; }

    public long Step { get; init; }

    public ModelLink ToRecord() => new(ModelId, IsOutput, Step);
}

namespace Serving.Registry.Database;

/// <summary>A stored <see cref="ModelChange"/>. Ids give the order.</summary>
internal sealed class ChangeRow
{
    public long Id { get; init; }

    public int ModelId { get; init; }

    public ModelRow Model { get; set; } = null!;

    public DateTimeOffset At { get; set; }

    public string Actor { get; set; } = "";

    public ChangeKind Kind { get; init; }

    public int? Version { get; init; }

    public Stage? FromStage { get; init; }

    public Stage? ToStage { get; init; }

    public string? Alias { get; init; }

    public int? FromVersion { get; init; }

    public int? ToVersion { get; init; }

    public double? Share { get; init; }

    public ModelChange ToRecord() => new(At, Actor, Kind)
    {
        Version = Version,
        FromStage = FromStage,
        ToStage = ToStage,
        Alias = Alias,
        FromVersion = FromVersion,
        ToVersion = ToVersion,
        Share = Share,
    };
}

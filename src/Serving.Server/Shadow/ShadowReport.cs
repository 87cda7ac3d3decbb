using System.ComponentModel;

namespace Serving.Server.Shadow;

internal sealed record ShadowReport(
    [property: Description("Of Production's requests; 0 when the shadow is off.")] double Share,
    int? Production = null,
    int? Staging = null)
{
    [Description("Whether requests are mirrored now. That takes a share, and versions in Production and Staging.")]
    public bool Running { get; init; }

    [Description("Why there is nothing to report.")]
    public string? Message { get; init; }

    [Description("The requests that both versions scored.")]
    public long Requests { get; init; }

    public long Rows { get; init; }

    [Description("The requests that found the queue full, or Staging still loading.")]
    public long Dropped { get; init; }

    public long FailedRequests { get; init; }

    [Description("The rows that Production scored and Staging could not, with those of failed requests.")]
    public long FailedRows { get; init; }

    public string? LastFailure { get; init; }

    [Description("The share of rows whose every label is the same, or value within 5%. A failed row does not agree.")]
    public double? Agreement { get; init; }

    [Description("Of the value, probability or score that differs most in each row.")]
    public double? MeanDifference { get; init; }

    public double? LargestDifference { get; init; }

    public Latency? ProductionSeconds { get; init; }

    public Latency? StagingSeconds { get; init; }
}

/// <summary>The time that a version took to score the latest requests.</summary>
internal sealed record Latency(double Mean, double P50, double P99)
{
    public static Latency? Of(IEnumerable<TimeSpan> times) =>
        times.Select(time => time.TotalSeconds).Order().ToList() is [_, ..] sorted
            ? new(sorted.Average(), sorted[sorted.Count / 2], sorted[sorted.Count * 99 / 100])
            : null;
}

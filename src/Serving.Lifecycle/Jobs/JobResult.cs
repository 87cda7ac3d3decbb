using System.Text.Json;
using Serving.Registry;

namespace Serving.Lifecycle.Jobs;

/// <summary>What a job reports beside its version and its run.</summary>
/// <param name="Stage">The stage that the version was put in.</param>
/// <param name="Metrics">Named as in the run. Those that the rows leave undefined are left out.</param>
/// <param name="SharedTrials">How many trials other workers judged.</param>
public sealed record JobResult(
    Stage Stage,
    IReadOnlyDictionary<string, double> Metrics,
    IReadOnlyList<string> Warnings,
    GateVerdict? Gate,
    int SharedTrials = 0)
{
    public static JobResult? Of(Job job) =>
        job.Result is null ? null : JsonSerializer.Deserialize<JobResult>(job.Result);

    internal JobOutcome ToOutcome() => new(Stage, JsonSerializer.Serialize(this));
}

/// <summary>Whether the gate let a version into Production, and why. It has figures as far as it got.</summary>
public sealed record GateVerdict(bool Promoted, string Reason)
{
    /// <summary>The version that was in Production.</summary>
    public int? CurrentVersion { get; init; }

    public string? Metric { get; init; }

    /// <summary>The number of rows that neither version was trained on.</summary>
    public int? Rows { get; init; }

    public double? NewValue { get; init; }

    public double? CurrentValue { get; init; }
}

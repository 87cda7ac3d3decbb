using Serving.Lifecycle.Jobs;
using Serving.Registry;

namespace Serving.Server.Jobs;

internal sealed record JobReply(string Id, string Model, JobState State, string Data, bool Gate, string CreatedBy)
{
    public DateTimeOffset CreatedAt { get; init; }

    public DateTimeOffset? StartedAt { get; init; }

    public DateTimeOffset? EndedAt { get; init; }

    public int Attempts { get; init; }

    public string? Schedule { get; init; }

    public DateTimeOffset? NextAt { get; init; }

    public string? ScheduleId { get; init; }

    public JobProgress? Progress { get; init; }

    public JobResultReply? Result { get; init; }

    public string? Error { get; init; }

    /// <summary>Why it will wait until somebody acts.</summary>
    public string? Warning { get; init; }

    public static JobReply From(Job job, bool lacksWorkers = false)
    {
        var plan = JobPlan.Of(job);
        return new(job.Id, job.Request.Model, job.State, plan.Data, plan.Gate, job.Request.CreatedBy)
        {
            CreatedAt = job.CreatedAt,
            StartedAt = job.StartedAt,
            EndedAt = job.EndedAt,
            Attempts = job.Attempt,
            Schedule = job.Request.Schedule,
            NextAt = job.NextAt,
            ScheduleId = job.ScheduleId,
            Progress = job.Progress,
            Result = JobResult.Of(job) is { } result
                ? new(job.Version!.Value, result.Stage, job.RunId!, result.Metrics, result.Warnings, result.Gate)
                {
                    SharedTrials = result.SharedTrials > 0 ? result.SharedTrials : null,
                }
                : null,
            Error = job.Error,
            Warning = lacksWorkers && job.EndedAt is null ? "No worker is alive. Start 'serving worker'." : null,
        };
    }
}

internal sealed record JobResultReply(
    int Version,
    Stage Stage,
    string RunId,
    IReadOnlyDictionary<string, double> Metrics,
    IReadOnlyList<string> Warnings,
    GateVerdict? Gate)
{
    public int? SharedTrials { get; init; }
}

internal sealed record JobList(IReadOnlyList<JobReply> Jobs);

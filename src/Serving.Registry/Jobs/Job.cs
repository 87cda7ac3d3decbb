namespace Serving.Registry;

public enum JobState
{
    /// <summary>A schedule. It never runs itself, but queues a job each time it is due.</summary>
    Scheduled,
    Queued,
    Running,
    Succeeded,
    Failed,
    Cancelled,
}

/// <summary>What is fixed about a job when it is submitted.</summary>
/// <param name="Plan">What to do, in a form that the registry does not read.</param>
public sealed record NewJob(string Model, string Plan, bool CanMoveProduction, string CreatedBy)
{
    /// <summary>Its data, if that came with it.</summary>
    public Artifact? Upload { get; init; }

    /// <summary>For a schedule, its cron expression.</summary>
    public string? Schedule { get; init; }
}

/// <summary>A training job as it stood when it was read.</summary>
public sealed record Job(string Id, NewJob Request, JobState State, DateTimeOffset CreatedAt)
{
    /// <summary>How many times it has been started.</summary>
    public int Attempt { get; init; }

    public DateTimeOffset? StartedAt { get; init; }

    public DateTimeOffset? EndedAt { get; init; }

    /// <summary>When a schedule is next due.</summary>
    public DateTimeOffset? NextAt { get; init; }

    /// <summary>The schedule that queued it.</summary>
    public string? ScheduleId { get; init; }

    public JobProgress? Progress { get; init; }

    public int? Version { get; init; }

    public string? RunId { get; init; }

    /// <summary>As <see cref="JobOutcome.Result"/> gave it.</summary>
    public string? Result { get; init; }

    public string? Error { get; init; }

    public JobClaim Claim => new(Id, Attempt);
}

/// <param name="Fraction">From 0 to 1.</param>
public sealed record JobProgress(string Activity, double Fraction);

/// <summary>The right to change a running job. It lapses when the job ends or is started again.</summary>
public sealed record JobClaim(string Id, int Attempt);

/// <param name="Result">What to report, in a form that the registry does not read.</param>
public sealed record JobOutcome(Stage Stage, string Result);

/// <summary>Ends a job in the transaction that registers its version, so that it can never register two.</summary>
/// <param name="Settle">Given the version that is in Production, within the transaction.</param>
public sealed record JobCompletion(JobClaim Claim, Func<int?, JobOutcome> Settle);

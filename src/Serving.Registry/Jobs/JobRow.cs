using Microsoft.EntityFrameworkCore;

namespace Serving.Registry.Database;

[Index(nameof(Id), IsUnique = true)]
[Index(nameof(State))]
[PrimaryKey(nameof(Position))]
internal sealed class JobRow
{
    /// <summary>Its place in the queue.</summary>
    public long Position { get; init; }

    public string Id { get; init; } = Guid.NewGuid().ToString("N");

    public required string Model { get; init; }

    public required string Plan { get; init; }

    public string? UploadKey { get; init; }

    public string? UploadSha256 { get; init; }

    public long? UploadSize { get; init; }

    public bool CanMoveProduction { get; init; }

    public required string CreatedBy { get; init; }

    public DateTimeOffset CreatedAt { get; init; } = Timestamps.Now();

    public string? Schedule { get; init; }

    public string? ScheduleId { get; init; }

    public DateTimeOffset? NextAt { get; set; }

    public JobState State { get; set; }

    public int Attempt { get; set; }

    /// <summary>How many attempts ended with the death of their server or worker.</summary>
    public int Interruptions { get; set; }

    public DateTimeOffset? StartedAt { get; set; }

    public DateTimeOffset? EndedAt { get; set; }

    public string? Activity { get; set; }

    public double Fraction { get; set; }

    public int? Version { get; set; }

    public string? RunId { get; set; }

    public string? Result { get; set; }

    public string? Error { get; set; }

    public static JobRow Queued(NewJob job, string? scheduleId = null) => new()
    {
        Model = job.Model,
        Plan = job.Plan,
        UploadKey = job.Upload?.Key,
        UploadSha256 = job.Upload?.Sha256,
        UploadSize = job.Upload?.Size,
        CanMoveProduction = job.CanMoveProduction,
        CreatedBy = job.CreatedBy,
        Schedule = job.Schedule,
        ScheduleId = scheduleId,
        State = JobState.Queued,
    };

    public void End(JobState state, string? error = null)
    {
        State = state;
        Error = error;
        EndedAt = Timestamps.Now();
        NextAt = null;
    }

    public Job ToRecord() =>
        new(Id, ToRequest(), State, CreatedAt)
        {
            Attempt = Attempt,
            StartedAt = StartedAt,
            EndedAt = EndedAt,
            NextAt = NextAt,
            ScheduleId = ScheduleId,
            Progress = Activity is null ? null : new JobProgress(Activity, Fraction),
            Version = Version,
            RunId = RunId,
            Result = Result,
            Error = Error,
        };

    private NewJob ToRequest() => new(Model, Plan, CanMoveProduction, CreatedBy)
    {
        Upload = UploadKey is null ? null : new Artifact(UploadKey, UploadSha256!, UploadSize!.Value),
        Schedule = Schedule,
    };
}

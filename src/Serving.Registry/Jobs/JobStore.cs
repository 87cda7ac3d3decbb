using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database;

namespace Serving.Registry;

/// <summary>Training jobs and schedules, as those who submit them see them.</summary>
public sealed class JobStore
{
    private readonly RegistryDatabase database;

    internal JobStore(RegistryDatabase database) => this.database = database;

    /// <summary>How many jobs are queued, schedules included.</summary>
    public Task<int> CountWaitingAsync(CancellationToken cancellation = default) =>
        database.ReadAsync(context => CountWaitingAsync(context, cancellation), cancellation);

    /// <param name="firstAt">For a schedule, when it is first due.</param>
    /// <returns>Null if <paramref name="maxWaiting"/> jobs and schedules are waiting already.</returns>
    public Task<Job?> AddAsync(
        NewJob job, int maxWaiting, DateTimeOffset? firstAt = null, CancellationToken cancellation = default) =>
        database.WriteAsync(
            async context =>
            {
                if (await CountWaitingAsync(context, cancellation) >= maxWaiting)
                {
                    return null;
                }

                var row = context.Jobs.Add(JobRow.Queued(job)).Entity;
                row.State = job.Schedule is null ? JobState.Queued : JobState.Scheduled;
                row.NextAt = firstAt;
                return row.ToRecord();
            },
            cancellation);

    public Task<Job> GetAsync(string id, CancellationToken cancellation = default) =>
        database.ReadAsync(async context => (await GetAsync(context, id, cancellation)).ToRecord(), cancellation);

    /// <summary>Every job that has not ended, and the latest of those that have. Newest first.</summary>
    /// <param name="scheduleId">If given, only the jobs which that schedule queued.</param>
    public Task<IReadOnlyList<Job>> ListAsync(
        int maxEnded, string? scheduleId = null, CancellationToken cancellation = default) =>
        database.ReadAsync<IReadOnlyList<Job>>(
            async context =>
            {
                var jobs = context.Jobs.AsNoTracking().Where(job => scheduleId == null || job.ScheduleId == scheduleId);
                var open = await jobs.Where(job => job.EndedAt == null).ToListAsync(cancellation);
                var ended = await jobs.Where(job => job.EndedAt != null)
                    .OrderByDescending(job => job.Position).Take(maxEnded).ToListAsync(cancellation);
                return [.. open.Concat(ended).OrderByDescending(job => job.Position).Select(job => job.ToRecord())];
            },
            cancellation);

    /// <summary>Cancels a job, or ends a schedule and cancels its job. A cancelled job registers nothing.</summary>
    public Task<Job> CancelAsync(string id, CancellationToken cancellation = default) =>
        database.WriteAsync(
            async context =>
            {
                var row = await GetAsync(context, id, cancellation);
                if (row.State is JobState.Succeeded or JobState.Failed)
                {
                    throw RegistryException.Conflict(
                        $"Job {id} has already {row.State.ToString().ToLowerInvariant()}, so it cannot be cancelled.");
                }

                var open = await context.Jobs
                    .Where(job => job.EndedAt == null && (job.Id == id || job.ScheduleId == id))
                    .ToListAsync(cancellation);
                foreach (var job in open)
                {
                    job.End(JobState.Cancelled);
                    await JobDispatcher.CloseAsync(context, job, RunStatus.Killed);
                }

                return row.ToRecord();
            },
            cancellation);

    private static Task<int> CountWaitingAsync(RegistryContext context, CancellationToken cancellation) =>
        context.Jobs.CountAsync(job => job.State == JobState.Queued || job.State == JobState.Scheduled, cancellation);

    private static async Task<JobRow> GetAsync(RegistryContext context, string id, CancellationToken cancellation) =>
        await context.Jobs.SingleOrDefaultAsync(job => job.Id == id, cancellation)
        ?? throw RegistryException.NotFound(
            $"There is no job {Wording.Quote(id)}. GET /admin/training-jobs lists them.");
}

using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database;

namespace Serving.Registry;

/// <summary>Training jobs as those who run them see them. A call with a lapsed claim changes nothing.</summary>
public sealed class JobDispatcher
{
    // A job that keeps bringing its machine down must not be started for ever.
    private const int MostInterruptions = 3;

    private readonly RegistryDatabase database;

    internal JobDispatcher(RegistryDatabase database) => this.database = database;

    /// <summary>Whether any job is queued or running. Cheap to poll.</summary>
    public Task<bool> HasWorkAsync(CancellationToken cancellation = default) =>
        database.QueryAsync(PlainSql.HasUnfinishedJobs, cancellation);

    /// <summary>
    /// Starts the oldest unfinished job. The caller must know that nobody else is running one: a job that is marked
    /// as running is taken to have been interrupted, and starts again.
    /// </summary>
    public Task<Job?> ClaimNextAsync(CancellationToken cancellation = default) =>
        database.WriteAsync(
            async context =>
            {
                foreach (var row in await Unfinished(context).OrderBy(job => job.Position).ToListAsync(cancellation))
                {
                    await EndRunAsync(context, row, RunStatus.Killed);
                    if (row.State == JobState.Running && ++row.Interruptions >= MostInterruptions)
                    {
                        row.End(
                            JobState.Failed,
                            $"The server died {MostInterruptions} times while running this job. Submit it again.");
                        continue;
                    }

                    row.State = JobState.Running;
                    row.Attempt++;
                    row.StartedAt = Timestamps.Now();
                    (row.Activity, row.Fraction) = ("Reading the data", 0);
                    return row.ToRecord();
                }

                return null;
            },
            cancellation);

    public Task ReportAsync(JobClaim claim, JobProgress progress) =>
        ChangeAsync(claim, row => (row.Activity, row.Fraction) = progress);

    public Task FailAsync(JobClaim claim, string error) => ChangeAsync(claim, row => row.End(JobState.Failed, error));

    /// <summary>Puts a job back in its place in the queue.</summary>
    public Task ReleaseAsync(JobClaim claim) =>
        ChangeAsync(claim, row => (row.State, row.StartedAt, row.Activity) = (JobState.Queued, null, null));

    /// <summary>Queues one job for each schedule that is due, unless its last job has not ended.</summary>
    /// <param name="next">When a cron expression is next due after <paramref name="now"/>, if ever.</param>
    public async Task QueueDueAsync(
        DateTimeOffset now, Func<string, DateTimeOffset?> next, CancellationToken cancellation = default)
    {
        if (!await database.QueryAsync(transaction => PlainSql.HasDueSchedules(transaction, now), cancellation))
        {
            return;
        }

        await database.WriteAsync(
            async context =>
            {
                var due = await context.Jobs.Where(job => job.State == JobState.Scheduled && job.NextAt <= now)
                    .ToListAsync(cancellation);
                var busy = await Unfinished(context).Select(job => job.ScheduleId).ToListAsync(cancellation);
                context.Jobs.AddRange(due.Where(schedule => !busy.Contains(schedule.Id)).Select(
                    schedule => JobRow.Queued(schedule.ToRecord().Request with { Schedule = null }, schedule.Id)));
                foreach (var schedule in due)
                {
                    schedule.NextAt = next(schedule.Schedule!);
                    if (schedule.NextAt is null)
                    {
                        schedule.End(JobState.Succeeded);
                    }
                }

                return due.Count;
            },
            cancellation);
    }

    /// <summary>Marks the job and its run as done, as part of registering its version.</summary>
    /// <returns>The stage for the version.</returns>
    internal static async Task<Stage> CompleteAsync(
        RegistryContext context, JobCompletion completion, VersionRow version)
    {
        var row = await GetAsync(context, completion.Claim);
        var outcome = completion.Settle(version.Model.ToRecord().Find(VersionSelector.Production)?.Number);
        row.End(JobState.Succeeded);
        (row.Version, row.RunId, row.Result) = (version.Number, version.RunId, outcome.Result);
        (row.Activity, row.Fraction) = ("Done", 1);
        await EndRunAsync(context, row, RunStatus.Finished);
        return outcome.Stage;
    }

    /// <summary>Ends the run of the job's last attempt, if it has one that is still running.</summary>
    internal static async Task EndRunAsync(RegistryContext context, JobRow job, RunStatus status)
    {
        if (job.RunId is { } id && await context.Runs.FindAsync(id) is { Status: RunStatus.Running } run)
        {
            (run.Status, run.EndedAt) = (status, Timestamps.Now());
        }
    }

    internal static async Task<JobRow> GetAsync(RegistryContext context, JobClaim claim) =>
        await FindAsync(context, claim) ?? throw RegistryException.Conflict(
            $"Job {claim.Id} was cancelled or started again, so this attempt registers nothing.");

    private static IQueryable<JobRow> Unfinished(RegistryContext context) =>
        context.Jobs.Where(job => job.State == JobState.Queued || job.State == JobState.Running);

    private static Task<JobRow?> FindAsync(RegistryContext context, JobClaim claim) =>
        context.Jobs.SingleOrDefaultAsync(
            job => job.Id == claim.Id && job.Attempt == claim.Attempt && job.State == JobState.Running);

    private Task<JobRow?> ChangeAsync(JobClaim claim, Action<JobRow> change) => database.WriteAsync(
        async context =>
        {
            if (await FindAsync(context, claim) is not { } row)
            {
                return null;
            }

            change(row);
            if (row.State != JobState.Running)
            {
                await EndRunAsync(context, row, RunStatus.Killed);
            }

            return row;
        },
        CancellationToken.None);
}

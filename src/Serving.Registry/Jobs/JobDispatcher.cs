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

    /// <summary>The jobs that are queued or running, oldest first. Cheap to poll.</summary>
    public Task<List<(string Id, DateTimeOffset CreatedAt)>> ListUnfinishedAsync(
        CancellationToken cancellation = default) => database.QueryAsync(PlainSql.ReadUnfinishedJobs, cancellation);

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
                    if (await StartAsync(context, row, runner: "server") is { } job)
                    {
                        return job;
                    }
                }

                return null;
            },
            cancellation);

    /// <summary>As <see cref="ClaimNextAsync"/>, for a job that nobody else is running. Null if it has ended.</summary>
    public Task<Job?> ClaimAsync(string id, CancellationToken cancellation = default) =>
        database.WriteAsync(
            async context => await Unfinished(context).SingleOrDefaultAsync(job => job.Id == id, cancellation)
                is { } row ? await StartAsync(context, row, runner: "worker") : null,
            cancellation);

    /// <returns>False if the claim has lapsed.</returns>
    public Task<bool> ReportAsync(JobClaim claim, JobProgress progress) =>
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
        await CloseAsync(context, row, RunStatus.Finished);
        return outcome.Stage;
    }

    /// <summary>Ends what the job's last attempt has open: its offers of trials, and its run.</summary>
    internal static async Task CloseAsync(RegistryContext context, JobRow job, RunStatus status)
    {
        await context.TrialOffers.Where(offer => offer.JobId == job.Id).ExecuteDeleteAsync();
        if (job.RunId is { } id && await context.Runs.FindAsync(id) is { Status: RunStatus.Running } run)
        {
            (run.Status, run.EndedAt) = (status, Timestamps.Now());
        }
    }

    /// <summary>Gives the job a new run, in place of any that an outage left unfinished.</summary>
    internal static async Task AttachRunAsync(RegistryContext context, JobClaim claim, string runId)
    {
        var row = await GetAsync(context, claim);
        await CloseAsync(context, row, RunStatus.Killed);
        row.RunId = runId;
    }

    internal static async Task<JobRow> GetAsync(RegistryContext context, JobClaim claim) =>
        await FindAsync(context, claim) ?? throw RegistryException.Conflict(
            $"Job {claim.Id} was cancelled or started again, so this attempt registers nothing.");

    private static async Task<Job?> StartAsync(RegistryContext context, JobRow row, string runner)
    {
        await CloseAsync(context, row, RunStatus.Killed);
        if (row.State == JobState.Running && ++row.Interruptions >= MostInterruptions)
        {
            row.End(
                JobState.Failed,
                $"The {runner} died {MostInterruptions} times while running this job. Submit it again.");
            return null;
        }

        row.State = JobState.Running;
        row.Attempt++;
        row.StartedAt = Timestamps.Now();
        (row.Activity, row.Fraction) = ("Reading the data", 0);
        return row.ToRecord();
    }

    private static IQueryable<JobRow> Unfinished(RegistryContext context) =>
        context.Jobs.Where(job => job.State == JobState.Queued || job.State == JobState.Running);

    private static Task<JobRow?> FindAsync(RegistryContext context, JobClaim claim) =>
        context.Jobs.SingleOrDefaultAsync(
            job => job.Id == claim.Id && job.Attempt == claim.Attempt && job.State == JobState.Running);

    private Task<bool> ChangeAsync(JobClaim claim, Action<JobRow> change) => database.WriteAsync(
        async context =>
        {
            if (await FindAsync(context, claim) is not { } row)
            {
                return false;
            }

            change(row);
            if (row.State != JobState.Running)
            {
                await CloseAsync(context, row, RunStatus.Killed);
            }

            return true;
        },
        CancellationToken.None);
}

using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database;
using Serving.Registry.Search;

namespace Serving.Registry;

/// <summary>What a client does to the runs that it drives from outside. A deleted run takes no change.</summary>
public sealed class RunTracker
{
    private readonly RegistryDatabase database;

    internal RunTracker(RegistryDatabase database) => this.database = database;

    public Task<Run> CreateAsync(
        string experimentId, string user, DateTimeOffset startedAt, RunLog log, CancellationToken cancellation) =>
        database.WriteAsync(
            async context =>
            {
                var experiment = await context.GetActiveExperimentAsync(experimentId, cancellation);
                var run = context.AddRun(experiment, name: null, user, startedAt, experiment.ArtifactUri);
                await RunLogging.ApplyAsync(context, run, log, cancellation);
                return run.ToRecord();
            },
            cancellation);

    /// <param name="logFor">What to add, given the run as it is within the transaction.</param>
    public Task LogAsync(string runId, Func<Run, RunLog> logFor, CancellationToken cancellation) => database.WriteAsync(
        async context =>
        {
            var run = await context.GetActiveRunAsync(runId, cancellation);
            await RunLogging.ApplyAsync(context, run, logFor(run.ToRecord()), cancellation);
            return run;
        },
        cancellation);

    /// <summary>Changes whichever of these is given.</summary>
    public Task<Run> UpdateAsync(
        string runId, RunStatus? status, DateTimeOffset? endedAt, string? name, CancellationToken cancellation) =>
        database.WriteAsync(
            async context =>
            {
                var run = await context.GetActiveRunAsync(runId, cancellation);
                (run.Status, run.EndedAt, run.Name) = (status ?? run.Status, endedAt ?? run.EndedAt, name ?? run.Name);
                return run.ToRecord();
            },
            cancellation);

    public Task DeleteTagAsync(string runId, string key, CancellationToken cancellation) => database.WriteAsync(
        async context =>
        {
            var run = await context.GetActiveRunAsync(runId, cancellation);
            return TagEdit.Deleting(key).ApplyTo(run.Tags) > 0 || key == Run.NameTag
                ? run
                : throw RegistryException.NotFound($"The run {runId} has no tag {Wording.Quote(key)}.");
        },
        cancellation);

    /// <summary>Marks a run as deleted, or restores it. Nothing is lost.</summary>
    public Task SetDeletedAsync(string runId, bool isDeleted, CancellationToken cancellation) => database.WriteAsync(
        async context => (await context.GetRunAsync(runId, cancellation)).IsDeleted = isDeleted, cancellation);

    public Task<Page<Run>> SearchAsync(
        SearchRequest request, IReadOnlyList<string> experimentIds, ViewType view, CancellationToken cancellation)
    {
        var experiments = experimentIds.Select(ExperimentQueries.ParseId).ToList();
        return database.ReadAsync(
            context => context.Runs
                .Where(run => EF.Parameter(experiments).Contains(run.ExperimentId))
                .Where(run => view == ViewType.All || run.IsDeleted == (view == ViewType.DeletedOnly))
                .Search(request, new RunFields(context).Of)
                .ThenByDescending(run => run.StartedAt).ThenBy(run => run.Id)
                .Select(run => run.Id)
                .ToPageAsync(
                    request,
                    ids => context.WholeRuns().AsNoTracking().Where(run => EF.Parameter(ids).Contains(run.Id))
                        .ToDictionaryAsync(run => run.Id, run => run.ToRecord(), cancellation),
                    cancellation),
            cancellation);
    }

    /// <summary>A page of one metric's points, in order of time and step.</summary>
    public Task<Page<Metric>> GetHistoryAsync(
        string runId, string key, int offset, int limit, CancellationToken cancellation) => database.ReadAsync(
        async context =>
        {
            await context.CheckRunExistsAsync(runId, cancellation);
            var rows = await context.Metrics.AsNoTracking()
                .Where(row => row.RunId == runId && row.Key == key)
                .OrderBy(row => row.At).ThenBy(row => row.Step).ThenBy(row => row.Id)
                .Skip(offset).Take(limit + 1)
                .ToListAsync(cancellation);
            return new Page<Metric>([.. rows.Take(limit).Select(row => row.ToRecord())], rows.Count > limit);
        },
        cancellation);
}

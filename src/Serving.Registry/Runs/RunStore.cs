using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database;

namespace Serving.Registry;

/// <summary>The runs of our own training. <see cref="RunTracker"/> reaches the same runs for clients.</summary>
public sealed class RunStore
{
    // The tag by which MLflow nests runs.
    private const string ParentTag = "mlflow.parentRunId";

    private readonly RegistryDatabase database;

    internal RunStore(RegistryDatabase database) => this.database = database;

    /// <param name="experiment">The experiment's name. Its first run creates it, and a new run restores it.</param>
    /// <param name="job">The job's attempt that it belongs to. If that is cut short, the run is marked killed.</param>
    public Task<Run> StartAsync(
        string name,
        string user,
        string experiment = ExperimentStore.DefaultName,
        DateTimeOffset? startedAt = null,
        JobClaim? job = null,
        CancellationToken cancellation = default) =>
        database.WriteAsync(
            async context =>
            {
                var row = await context.FindExperimentAsync(experiment, cancellation)
                    ?? await context.AddExperimentAsync(experiment, artifactLocation: null, cancellation);
                row.IsDeleted = false;
                var run = AddRun(context, row, name, user, startedAt ?? DateTimeOffset.UtcNow);
                if (job is not null)
                {
                    await JobDispatcher.AttachRunAsync(context, job, run.Id);
                }

                return run.ToRecord();
            },
            cancellation);

    public Task<Run> LogAsync(string runId, RunLog log, CancellationToken cancellation = default) =>
        database.WriteAsync(
            async context =>
            {
                var run = await context.GetRunAsync(runId, cancellation);
                await RunLogging.ApplyAsync(context, run, log, cancellation);
                return run.ToRecord();
            },
            cancellation);

    /// <summary>Records finished runs under a parent, in one transaction.</summary>
    public Task<Run> AddChildrenAsync(
        string parentId, IReadOnlyList<ChildRun> children, CancellationToken cancellation = default) =>
        database.WriteAsync(
            async context =>
            {
                var parent = await context.GetRunAsync(parentId, cancellation);
                await AddChildrenAsync(context, parent, children, cancellation);
                return parent.ToRecord();
            },
            cancellation);

    public Task<Run> FinishAsync(
        string runId, RunStatus status = RunStatus.Finished, CancellationToken cancellation = default) =>
        database.WriteAsync(
            async context =>
            {
                var run = await context.GetRunAsync(runId, cancellation);
                run.Status = status;
                run.EndedAt = Timestamps.Now();
                return run.ToRecord();
            },
            cancellation);

    public Task<Run> GetAsync(string runId, CancellationToken cancellation = default) => database.ReadAsync(
        async context => (await context.GetRunAsync(runId, cancellation)).ToRecord(), cancellation);

    /// <summary>The latest runs, newest first, of one experiment or of all.</summary>
    /// <param name="parentId">The run whose children to list. Without it, the runs that have no parent.</param>
    public Task<IReadOnlyList<Run>> ListAsync(
        string? experiment = null, int limit = 1000, string? parentId = null,
        CancellationToken cancellation = default) =>
        database.ReadAsync<IReadOnlyList<Run>>(
            async context =>
            {
                var rows = await context.WholeRuns().AsNoTracking()
                    .Where(run => !run.IsDeleted)
                    .Where(run => experiment == null || run.Experiment.Name == experiment)
                    .Where(run => run.Tags.Single(tag => tag.Key == ParentTag).Value == parentId)
                    .OrderByDescending(run => run.StartedAt).ThenBy(run => run.Id)
                    .Take(limit)
                    .ToListAsync(cancellation);
                return [.. rows.Select(row => row.ToRecord())];
            },
            cancellation);

    private static async Task AddChildrenAsync(
        RegistryContext context, RunRow parent, IReadOnlyList<ChildRun> children, CancellationToken cancellation)
    {
        foreach (var (index, child) in children.Index())
        {
            // A millisecond apart, so that they are listed in order.
            var startedAt = parent.StartedAt.AddMilliseconds(index);
            var run = AddRun(context, parent.Experiment, child.Name, parent.User, startedAt);
            (run.Status, run.EndedAt) = (RunStatus.Finished, Timestamps.Now());
            var tags = new Dictionary<string, string>(child.Log.Tags) { [ParentTag] = parent.Id };
            await RunLogging.ApplyAsync(context, run, child.Log with { Tags = tags }, cancellation);
            await AddChildrenAsync(context, run, child.Children, cancellation);
        }
    }

    // Its files are in our store, wherever the experiment's clients put theirs.
    private static RunRow AddRun(
        RegistryContext context, ExperimentRow experiment, string name, string user, DateTimeOffset startedAt) =>
        context.AddRun(experiment, name, user, startedAt, ArtifactPaths.ToUri(experiment.IdText));
}

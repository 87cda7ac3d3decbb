using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database;

namespace Serving.Registry;

internal static class RunQueries
{
    public static IQueryable<RunRow> WholeRuns(this RegistryContext context) => context.Runs
        .Include(run => run.Experiment)
        .Include(run => run.Parameters)
        .Include(run => run.LatestMetrics)
        .Include(run => run.Tags)
        .Include(run => run.Inputs)
        .Include(run => run.Models);

    public static async Task<RunRow> GetRunAsync(
        this RegistryContext context, string runId, CancellationToken cancellation) =>
        await context.WholeRuns().SingleOrDefaultAsync(run => run.Id == runId, cancellation) ?? throw Unknown(runId);

    public static async Task<RunRow> GetActiveRunAsync(
        this RegistryContext context, string runId, CancellationToken cancellation)
    {
        var run = await context.GetRunAsync(runId, cancellation);
        return run.IsDeleted ? throw RegistryException.Invalid($"The run {runId} is deleted. Restore it first.") : run;
    }

    public static async Task CheckRunExistsAsync(
        this RegistryContext context, string runId, CancellationToken cancellation)
    {
        if (!await context.Runs.AnyAsync(run => run.Id == runId, cancellation))
        {
            throw Unknown(runId);
        }
    }

    /// <param name="name">Null has one made up.</param>
    /// <param name="artifactRoot">The URI below which its files are to go.</param>
    public static RunRow AddRun(
        this RegistryContext context,
        ExperimentRow experiment,
        string? name,
        string user,
        DateTimeOffset startedAt,
        string artifactRoot)
    {
        var id = Guid.NewGuid().ToString("N");
        return context.Runs.Add(new RunRow
        {
            Id = id,
            Name = name ?? $"run-{id[..8]}",
            User = user,
            Experiment = experiment,
            ArtifactUri = $"{artifactRoot}/{id}/artifacts",
            Status = RunStatus.Running,
            StartedAt = Timestamps.Truncate(startedAt),
        }).Entity;
    }

    private static RegistryException Unknown(string runId) =>
        RegistryException.NotFound($"There is no run {Wording.Quote(runId)}. 'serving runs' lists them.");
}

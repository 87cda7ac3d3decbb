using System.Globalization;
using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database;

namespace Serving.Registry;

internal static class ExperimentQueries
{
    private const int LongestName = 500;

    public static IQueryable<ExperimentRow> WholeExperiments(this RegistryContext context) =>
        context.Experiments.Include(row => row.Tags);

    public static async Task<ExperimentRow> GetExperimentAsync(
        this RegistryContext context, string id, CancellationToken cancellation)
    {
        var number = ParseId(id);
        return await context.WholeExperiments().SingleOrDefaultAsync(row => row.Id == number, cancellation)
            ?? throw RegistryException.NotFound($"There is no experiment with the id {Wording.Quote(id)}.");
    }

    public static async Task<ExperimentRow> GetActiveExperimentAsync(
        this RegistryContext context, string id, CancellationToken cancellation)
    {
        var row = await context.GetExperimentAsync(id, cancellation);
        return row.IsDeleted
            ? throw RegistryException.Invalid($"The experiment {Wording.Quote(row.Name)} is deleted. Restore it first.")
            : row;
    }

    public static Task<ExperimentRow?> FindExperimentAsync(
        this RegistryContext context, string name, CancellationToken cancellation) =>
        context.WholeExperiments().SingleOrDefaultAsync(row => row.Name == name, cancellation);

    public static async Task<ExperimentRow> AddExperimentAsync(
        this RegistryContext context, string name, string? artifactLocation, CancellationToken cancellation)
    {
        await context.CheckExperimentNameAsync(name, cancellation);
        var now = Timestamps.Now();
        return context.Experiments.Add(new ExperimentRow
        {
            Id = await context.Experiments.MaxAsync(row => row.Id, cancellation) + 1,
            Name = name,
            ArtifactLocation = artifactLocation,
            CreatedAt = now,
            UpdatedAt = now,
        }).Entity;
    }

    public static async Task CheckExperimentNameAsync(
        this RegistryContext context, string name, CancellationToken cancellation)
    {
        if (string.IsNullOrWhiteSpace(name) || name.Length > LongestName || name.Any(char.IsControl))
        {
            throw RegistryException.Invalid(
                $"{Wording.Quote(name)} cannot name an experiment. Use 1 to {LongestName} characters, and no " +
                "control characters.");
        }

        if (await context.FindExperimentAsync(name, cancellation) is { } existing)
        {
            var state = existing.IsDeleted ? "is deleted, and keeps its name. Restore it" : "exists. Use it";
            throw RegistryException.AlreadyExists(
                $"The experiment {Wording.Quote(name)} {state}, or choose another name.");
        }
    }

    /// <summary>Text that is no number gives an id that no experiment has.</summary>
    public static int ParseId(string id) =>
        int.TryParse(id, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : -1;
}

using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database;
using Serving.Registry.Search;

namespace Serving.Registry;

public sealed class LoggedModelStore
{
    private readonly RegistryDatabase database;

    internal LoggedModelStore(RegistryDatabase database) => this.database = database;

    public Task<LoggedModel> CreateAsync(
        NewLoggedModel model, LoggedModelEdit details, CancellationToken cancellation = default) =>
        database.WriteAsync(
            async context =>
            {
                var experiment = await context.GetActiveExperimentAsync(model.ExperimentId, cancellation);
                var id = $"m-{Guid.NewGuid():N}";
                var row = new LoggedModelRow
                {
                    Id = id,
                    Experiment = experiment,
                    ExperimentId = experiment.Id,
                    Name = model.Name ?? $"model-{id[^8..]}",
                    ArtifactUri = $"{experiment.ArtifactUri}/models/{id}/artifacts",
                    ModelType = model.ModelType,
                    SourceRunId = model.SourceRunId,
                    CreatedAt = Timestamps.Now(),
                };
                return Apply(details, context.LoggedModels.Add(row).Entity);
            },
            cancellation);

    public Task<LoggedModel> GetAsync(string id, CancellationToken cancellation = default) =>
        database.ReadAsync(async context => (await GetAsync(context, id, cancellation)).ToRecord(), cancellation);

    /// <param name="editFor">What to change, given the model as it is within the transaction.</param>
    public Task<LoggedModel> EditAsync(
        string id, Func<LoggedModel, LoggedModelEdit> editFor, CancellationToken cancellation = default) =>
        database.WriteAsync(
            async context =>
            {
                var row = await GetAsync(context, id, cancellation);
                return Apply(editFor(row.ToRecord()), row);
            },
            cancellation);

    /// <summary>Its files stay, and so do the versions that were registered from it.</summary>
    public Task DeleteAsync(string id, CancellationToken cancellation = default) => database.WriteAsync(
        async context => context.LoggedModels.Remove(await GetAsync(context, id, cancellation)), cancellation);

    /// <param name="datasets">If there are any, the filter looks only at metrics that were measured on them.</param>
    public Task<Page<LoggedModel>> SearchAsync(
        SearchRequest request,
        IReadOnlyList<string> experimentIds,
        IReadOnlyList<DatasetKey> datasets,
        CancellationToken cancellation = default)
    {
        var experiments = experimentIds.Select(ExperimentQueries.ParseId).ToList();
        return database.ReadAsync(
            context => context.LoggedModels
                .Where(row => EF.Parameter(experiments).Contains(row.ExperimentId))
                .Search(request, new LoggedModelFields(context, datasets).Of)
                .ThenByDescending(row => row.CreatedAt).ThenBy(row => row.Id)
                .Select(row => row.Id)
                .ToPageAsync(
                    request,
                    ids => Whole(context).AsNoTracking().Where(row => EF.Parameter(ids).Contains(row.Id))
                        .ToDictionaryAsync(row => row.Id, row => row.ToRecord(), cancellation),
                    cancellation),
            cancellation);
    }

    internal static RegistryException Unknown(string id) =>
        RegistryException.NotFound($"There is no logged model {Wording.Quote(id)}.");

    private static LoggedModel Apply(LoggedModelEdit edit, LoggedModelRow row)
    {
        KeyValueRow.AddParameters(row.Parameters, edit.Parameters, $"logged model {row.Id}");
        edit.Tags.ApplyTo(row.Tags);
        row.Status = edit.Status ?? row.Status;
        row.UpdatedAt = Timestamps.Now();
        return row.ToRecord();
    }

    private static async Task<LoggedModelRow> GetAsync(
        RegistryContext context, string id, CancellationToken cancellation) =>
        await Whole(context).SingleOrDefaultAsync(row => row.Id == id, cancellation) ?? throw Unknown(id);

    private static IQueryable<LoggedModelRow> Whole(RegistryContext context) =>
        context.LoggedModels.Include(row => row.Parameters).Include(row => row.Tags).Include(row => row.Metrics);
}

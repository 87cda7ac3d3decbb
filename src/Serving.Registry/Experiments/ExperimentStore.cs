using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database;
using Serving.Registry.Search;

namespace Serving.Registry;

public sealed class ExperimentStore
{
    internal const string DefaultName = "Default";

    private readonly RegistryDatabase database;

    internal ExperimentStore(RegistryDatabase database) => this.database = database;

    /// <param name="artifactLocation">Where clients are to put files, if not in our store. We never read it.</param>
    public Task<Experiment> CreateAsync(
        string name, string? artifactLocation, TagEdit tags, CancellationToken cancellation = default) =>
        database.WriteAsync(
            async context =>
            {
                var row = await context.AddExperimentAsync(name, artifactLocation, cancellation);
                tags.ApplyTo(row.Tags);
                return row.ToRecord();
            },
            cancellation);

    public Task<Experiment> GetAsync(string id, CancellationToken cancellation = default) => database.ReadAsync(
        async context => (await context.GetExperimentAsync(id, cancellation)).ToRecord(), cancellation);

    public Task<Experiment> GetByNameAsync(string name, CancellationToken cancellation = default) =>
        database.ReadAsync(
            async context => (await context.FindExperimentAsync(name, cancellation))?.ToRecord()
                ?? throw RegistryException.NotFound($"There is no experiment named {Wording.Quote(name)}."),
            cancellation);

    public Task RenameAsync(string id, string name, CancellationToken cancellation = default) => database.WriteAsync(
        async context =>
        {
            var row = await context.GetActiveExperimentAsync(id, cancellation);
            if (name != row.Name)
            {
                await context.CheckExperimentNameAsync(name, cancellation);
                (row.Name, row.UpdatedAt) = (name, Timestamps.Now());
            }

            return row;
        },
        cancellation);

    public Task TagAsync(string id, TagEdit tags, CancellationToken cancellation = default) => database.WriteAsync(
        async context => tags.ApplyTo((await context.GetActiveExperimentAsync(id, cancellation)).Tags), cancellation);

    /// <summary>Marks the experiment and all of its runs as deleted, or restores them all. Nothing is lost.</summary>
    public Task SetDeletedAsync(string id, bool isDeleted, CancellationToken cancellation = default) =>
        database.WriteAsync(
            async context =>
            {
                var row = await context.GetExperimentAsync(id, cancellation);
                if (row.IsDeleted == isDeleted)
                {
                    return 0;
                }

                (row.IsDeleted, row.UpdatedAt) = (isDeleted, Timestamps.Now());
                return await context.Runs.Where(run => run.ExperimentId == row.Id)
                    .ExecuteUpdateAsync(set => set.SetProperty(run => run.IsDeleted, isDeleted), cancellation);
            },
            cancellation);

    public Task<Page<Experiment>> SearchAsync(
        SearchRequest request, ViewType view, CancellationToken cancellation = default) => database.ReadAsync(
        context => context.Experiments
            .Where(row => view == ViewType.All || row.IsDeleted == (view == ViewType.DeletedOnly))
            .Search(request, FieldOf)
            .ThenByDescending(row => row.CreatedAt).ThenBy(row => row.Id)
            .Select(row => row.Id)
            .ToPageAsync(
                request,
                ids => context.WholeExperiments().AsNoTracking().Where(row => EF.Parameter(ids).Contains(row.Id))
                    .ToDictionaryAsync(row => row.Id, row => row.ToRecord(), cancellation),
                cancellation),
        cancellation);

    private static Field<ExperimentRow> FieldOf(SearchKey key) => (key.Kind, key.Name) switch
    {
        (KeyKind.Attribute, "name") => Field.Text<ExperimentRow>(row => row.Name),
        (KeyKind.Attribute, "experiment_id") => Field.Number<ExperimentRow>(row => row.Id),
        (KeyKind.Attribute, "creation_time") => Field.Time<ExperimentRow>(row => row.CreatedAt),
        (KeyKind.Attribute, "last_update_time") => Field.Time<ExperimentRow>(row => row.UpdatedAt),
        (KeyKind.Tag, var name) => Field.Text<ExperimentRow>(row => row.Tags.First(tag => tag.Key == name).Value),
        _ => throw Searching.UnknownKey(key, "Experiments", "name, creation_time, last_update_time or tags.KEY"),
    };
}

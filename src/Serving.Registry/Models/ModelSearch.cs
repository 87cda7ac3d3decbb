using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database;
using Serving.Registry.Search;

namespace Serving.Registry;

public sealed class ModelSearch
{
    // MLflow 3 adds "this tag != 'true'" to its searches, and expects it to hold where there is no such tag.
    public const string PromptTag = "mlflow.prompt.is_prompt";

    private readonly RegistryDatabase database;

    internal ModelSearch(RegistryDatabase database) => this.database = database;

    public Task<Page<RegisteredModel>> FindModelsAsync(SearchRequest request, CancellationToken cancellation) =>
        database.ReadAsync(
            context => context.Models.Search(request, ModelField).ThenBy(model => model.Name)
                .Select(model => model.Id)
                .ToPageAsync(
                    request,
                    ids => context.WholeModels().Where(model => EF.Parameter(ids).Contains(model.Id))
                        .ToDictionaryAsync(model => model.Id, model => model.ToRecord(), cancellation),
                    cancellation),
            cancellation);

    public Task<Page<ModelVersion>> FindVersionsAsync(SearchRequest request, CancellationToken cancellation) =>
        database.ReadAsync(
            context => context.Set<VersionRow>().Search(request, VersionField)
                .ThenByDescending(version => version.UpdatedAt)
                .ThenBy(version => version.Model.Name)
                .ThenByDescending(version => version.Number)
                .Select(version => version.Id)
                .ToPageAsync(
                    request,
                    ids => context.Set<VersionRow>().Where(version => EF.Parameter(ids).Contains(version.Id))
                        .Include(version => version.Tags).Include(version => version.Model.Aliases)
                        .ToDictionaryAsync(version => version.Id, version => version.ToRecord(), cancellation),
                    cancellation),
            cancellation);

    private static Field<ModelRow> ModelField(SearchKey key) => (key.Kind, key.Name) switch
    {
        (KeyKind.Attribute, "name") => Field.Text<ModelRow>(model => model.Name),
        (KeyKind.Attribute, "creation_timestamp") => Field.Time<ModelRow>(model => model.CreatedAt),
        (KeyKind.Attribute, "last_updated_timestamp" or "timestamp") => Field.Time<ModelRow>(model => model.UpdatedAt),
        (KeyKind.Tag, PromptTag) =>
            Field.TextOr<ModelRow>(model => model.Tags.First(tag => tag.Key == PromptTag).Value, "false"),
        (KeyKind.Tag, var name) => Field.Text<ModelRow>(model => model.Tags.First(tag => tag.Key == name).Value),
        _ => throw Searching.UnknownKey(key, "Models", "name, creation_timestamp, last_updated_timestamp or tags.KEY"),
    };

    private static Field<VersionRow> VersionField(SearchKey key) => (key.Kind, key.Name) switch
    {
        (KeyKind.Attribute, "name") => Field.Text<VersionRow>(version => version.Model.Name),
        (KeyKind.Attribute, "run_id") => Field.Text<VersionRow>(version => version.RunId),
        (KeyKind.Attribute, "source_path") => Field.Text<VersionRow>(version => version.Source),
        (KeyKind.Attribute, "version_number") => VersionNumber(),
        (KeyKind.Attribute, "creation_timestamp") => Field.Time<VersionRow>(version => version.CreatedAt),
        (KeyKind.Attribute, "last_updated_timestamp") => Field.Time<VersionRow>(version => version.UpdatedAt),
        (KeyKind.Tag, PromptTag) =>
            Field.TextOr<VersionRow>(row => row.Tags.First(tag => tag.Key == PromptTag).Value, "false"),
        (KeyKind.Tag, var name) => Field.Text<VersionRow>(row => row.Tags.First(tag => tag.Key == name).Value),
        _ => throw Searching.UnknownKey(
            key,
            "Versions",
            "name, run_id, source_path, version_number, creation_timestamp, last_updated_timestamp or tags.KEY"),
    };

    // Clients hold a version's number as text, and so may quote it.
    private static Field<VersionRow> VersionNumber()
    {
        var number = Field.Number<VersionRow>(version => version.Number);
        return number with
        {
            Filter = (rows, clause) => number.Filter(
                rows, clause.Value is string text ? clause with { Value = Parse(text) } : clause),
        };

        static double Parse(string text) => VersionSelector.ParseNumber(text);
    }
}

using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database;

namespace Serving.Registry;

/// <summary>Reads models whole, with their versions, tags and aliases.</summary>
internal static class ModelQueries
{
    public static async Task<IReadOnlyList<RegisteredModel>> ListModelsAsync(
        this RegistryContext context, CancellationToken cancellation) =>
        ToRecords(await context.WholeModels().ToListAsync(cancellation));

    public static IReadOnlyList<RegisteredModel> ToRecords(IEnumerable<ModelRow> rows) =>
        [.. rows.OrderBy(row => row.Name, StringComparer.Ordinal).Select(row => row.ToRecord())];

    public static Task<ModelRow?> FindModelAsync(
        this RegistryContext context, string name, CancellationToken cancellation) =>
        context.WholeModels().SingleOrDefaultAsync(model => model.Name == name, cancellation);

    public static async Task<ModelRow> GetModelAsync(
        this RegistryContext context, string name, CancellationToken cancellation) =>
        await context.FindModelAsync(name, cancellation)
        ?? throw UnknownModel(name, await context.Models.Select(model => model.Name).ToListAsync(cancellation));

    public static VersionRow GetVersion(this ModelRow model, VersionSelector selector)
    {
        var number = model.ToRecord().Resolve(selector).Number;
        return model.Versions.Single(version => version.Number == number);
    }

    public static RegistryException UnknownModel(string name, IReadOnlyCollection<string> known)
    {
        var advice = known.Count == 0
            ? "None is registered yet: make one with 'serving train'."
            : $"Registered models: {Wording.List(known.Order(StringComparer.Ordinal))}.";
        return RegistryException.NotFound($"There is no model named {Wording.Quote(name)}. {advice}");
    }

    public static IQueryable<ModelRow> WholeModels(this RegistryContext context) => context.Models
        .Include(model => model.Tags)
        .Include(model => model.Aliases)
        .Include(model => model.Versions).ThenInclude(version => version.Tags);
}

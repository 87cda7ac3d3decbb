using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database;

namespace Serving.Registry;

/// <summary>What to change about a model or a version.</summary>
/// <param name="Description">Null leaves it as it is.</param>
public sealed record Annotation(string? Description, TagEdit Tags);

/// <summary>Names, descriptions and tags of models and versions, and their deletion.</summary>
public sealed class ModelCatalogue
{
    private readonly RegistryDatabase database;

    internal ModelCatalogue(RegistryDatabase database) => this.database = database;

    /// <summary>Creates a model that has no version yet.</summary>
    public Task<RegisteredModel> CreateAsync(string name, Annotation annotation, CancellationToken cancellation) =>
        database.ReviseAsync(
            async context =>
            {
                await CheckIsFreeAsync(context, name, cancellation);
                var model = new ModelRow { Name = name, CreatedAt = Timestamps.Now() };
                return Annotate(context.Models.Add(model).Entity, annotation);
            },
            cancellation);

    public Task<RegisteredModel> AnnotateAsync(string name, Annotation annotation, CancellationToken cancellation) =>
        database.ReviseAsync(
            async context => Annotate(await context.GetModelAsync(name, cancellation), annotation), cancellation);

    public Task<ModelVersion> AnnotateAsync(
        string name, int number, Annotation annotation, CancellationToken cancellation) => database.ReviseAsync(
        async context =>
        {
            var model = await context.GetModelAsync(name, cancellation);
            var version = model.GetVersion(VersionSelector.ForNumber(number));
            annotation.Tags.ApplyTo(version.Tags);
            version.Description = annotation.Description ?? version.Description;
            version.UpdatedAt = Timestamps.Now();
            return version.ToRecord();
        },
        cancellation);

    /// <summary>Its versions, stages, aliases and history go with it, and the old name is free.</summary>
    public Task<RegisteredModel> RenameAsync(string name, string newName, CancellationToken cancellation) =>
        database.ReviseAsync(
            async context =>
            {
                var model = await context.GetModelAsync(name, cancellation);
                await CheckIsFreeAsync(context, newName, cancellation);
                (model.Name, model.UpdatedAt) = (newName, Timestamps.Now());
                return model.ToRecord();
            },
            cancellation);

    /// <summary>Deletes a model with its versions and its history.</summary>
    public Task DeleteAsync(string name, CancellationToken cancellation) => database.ReviseAsync(
        async context =>
        {
            var model = await context.GetModelAsync(name, cancellation);
            await DeleteFoldersAsync(context, model.Versions, cancellation);
            return context.Models.Remove(model);
        },
        cancellation);

    /// <summary>Deletes a version with its aliases. Its number is not given again.</summary>
    public Task DeleteAsync(string name, int number, string actor, CancellationToken cancellation) =>
        database.ReviseAsync(
            async context =>
            {
                var model = await context.GetModelAsync(name, cancellation);
                var version = model.GetVersion(VersionSelector.ForNumber(number));
                new ModelEditor(context, model, actor, Timestamps.Now()).Delete(version);
                await DeleteFoldersAsync(context, [version], cancellation);
                return version;
            },
            cancellation);

    private static RegisteredModel Annotate(ModelRow model, Annotation annotation)
    {
        annotation.Tags.ApplyTo(model.Tags);
        model.Description = annotation.Description ?? model.Description;
        model.UpdatedAt = Timestamps.Now();
        return model.ToRecord();
    }

    private static async Task CheckIsFreeAsync(RegistryContext context, string name, CancellationToken cancellation)
    {
        Names.CheckModel(name);
        if (await context.Models.AnyAsync(model => model.Name == name, cancellation))
        {
            throw RegistryException.AlreadyExists($"There is a model named '{name}' already.");
        }
    }

    private static async Task DeleteFoldersAsync(
        RegistryContext context, IEnumerable<VersionRow> versions, CancellationToken cancellation)
    {
        foreach (var folder in versions.Select(version => version.Folder).OfType<string>())
        {
            await context.DeleteFolderAsync(folder, cancellation);
        }
    }
}

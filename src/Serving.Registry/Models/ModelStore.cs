using Serving.Registry.Database;

namespace Serving.Registry;

/// <summary>Registered models and their versions.</summary>
public sealed class ModelStore
{
    private readonly RegistryDatabase database;
    private readonly ArtifactStore artifacts;

    internal ModelStore(RegistryDatabase database, ArtifactStore artifacts)
    {
        this.database = database;
        this.artifacts = artifacts;
    }

    /// <summary>Stores the file, then creates and stages the version in one transaction.</summary>
    /// <param name="actor">Who is making the change, for the history.</param>
    public async Task<ModelVersion> RegisterAsync(
        NewVersion version, ReadOnlyMemory<byte> modelFile, string actor, CancellationToken cancellation = default)
    {
        Names.CheckModel(version.Model);
        var artifact = await artifacts.WriteCachedAsync(modelFile, cancellation);
        var original = version.Original is { } content ? await artifacts.WriteAsync(content, cancellation) : null;
        if (version.ModelFilePath is { } path)
        {
            var files = version.Files?.ToDictionary() ?? [];
            files[path] = artifact;
            version = version with { Files = files };
        }

        return await AddAsync(version, new(artifact, original, WhyUnservable: null), actor, cancellation);
    }

    /// <summary>Creates a version that is kept but has no model that we can score.</summary>
    public Task<ModelVersion> RegisterUnservableAsync(
        NewVersion version, string reason, string actor, CancellationToken cancellation = default)
    {
        Names.CheckModel(version.Model);
        return AddAsync(version, new(null, null, reason), actor, cancellation);
    }

    /// <summary>Every model, in order of name.</summary>
    public Task<IReadOnlyList<RegisteredModel>> ListAsync(CancellationToken cancellation = default) =>
        database.ReadAsync(context => context.ListModelsAsync(cancellation), cancellation);

    public Task<RegisteredModel> GetAsync(string name, CancellationToken cancellation = default) =>
        database.ReadAsync(
            async context => (await context.GetModelAsync(name, cancellation)).ToRecord(), cancellation);

    public Task<RegisteredModel?> FindAsync(string name, CancellationToken cancellation = default) =>
        database.ReadAsync(
            async context => (await context.FindModelAsync(name, cancellation))?.ToRecord(), cancellation);

    public async Task<ModelVersion> ResolveAsync(
        string name, VersionSelector selector, CancellationToken cancellation = default) =>
        (await GetAsync(name, cancellation)).Resolve(selector);

    public async Task<ModelVersion> SetReferenceAsync(
        string name, int number, ReadOnlyMemory<byte> reference, CancellationToken cancellation = default)
    {
        var file = await artifacts.WriteCachedAsync(reference, cancellation);
        return await database.ReviseAsync(
            async context =>
            {
                var model = await context.GetModelAsync(name, cancellation);
                var row = model.GetVersion(VersionSelector.ForNumber(number));
                (row.ReferenceKey, row.ReferenceSha256, row.ReferenceSize) = (file.Key, file.Sha256, file.Size);
                row.UpdatedAt = Timestamps.Now();
                return row.ToRecord();
            },
            cancellation);
    }

    /// <summary>Gives a version that could not be served its model. One that has a model keeps it.</summary>
    public async Task<ModelVersion> SetModelAsync(
        ModelVersion version,
        ReadOnlyMemory<byte> modelFile,
        IReadOnlyDictionary<string, string> tags,
        CancellationToken cancellation = default)
    {
        var file = await artifacts.WriteCachedAsync(modelFile, cancellation);
        return await ReviseUnservableAsync(version, new(file, null, WhyUnservable: null), tags, cancellation);
    }

    public Task<ModelVersion> SetWhyUnservableAsync(
        ModelVersion version,
        string reason,
        IReadOnlyDictionary<string, string> tags,
        CancellationToken cancellation = default) =>
        ReviseUnservableAsync(version, new(null, null, reason), tags, cancellation);

    private Task<ModelVersion> ReviseUnservableAsync(
        ModelVersion version,
        Content content,
        IReadOnlyDictionary<string, string> tags,
        CancellationToken cancellation) =>
        database.ReviseAsync(
            async context =>
            {
                var model = await context.GetModelAsync(version.Model, cancellation);
                var row = model.GetVersion(VersionSelector.ForNumber(version.Number));
                if (row.ArtifactKey is null)
                {
                    var file = content.Artifact;
                    (row.ArtifactKey, row.ArtifactSha256, row.ArtifactSize) = (file?.Key, file?.Sha256, file?.Size);
                    (row.WhyUnservable, row.UpdatedAt) = (content.WhyUnservable, Timestamps.Now());
                    KeyValueRow.Set(row.Tags, tags);
                }

                return row.ToRecord();
            },
            cancellation);

    private Task<ModelVersion> AddAsync(
        NewVersion version, Content content, string actor, CancellationToken cancellation) =>
        database.ReviseAsync(
            async context =>
            {
                if (version.RunId is { } runId)
                {
                    await context.CheckRunExistsAsync(runId, cancellation);
                }

                var now = Timestamps.Now();
                var model = await context.FindModelAsync(version.Model, cancellation)
                    ?? context.Models.Add(new ModelRow { Name = version.Model, CreatedAt = now }).Entity;
                var row = AddVersion(model, version, content, actor, now);
                AddFiles(context, row, version.Files?.ToDictionary() ?? []);
                var stage = version.Job is { } job
                    ? await JobDispatcher.CompleteAsync(context, job, row)
                    : version.Stage;
                new ModelEditor(context, model, actor, now).Move(row, stage, ChangeKind.Promotion);
                return row.ToRecord();
            },
            cancellation);

    private static void AddFiles(RegistryContext context, VersionRow row, Dictionary<string, Artifact> files)
    {
        foreach (var (path, file) in files)
        {
            context.Files.Add(new FileRow { Path = $"{row.Folder}/{path}" }).Entity.Set(file);
        }
    }

    private static VersionRow AddVersion(
        ModelRow model, NewVersion version, Content content, string actor, DateTimeOffset now)
    {
        var (artifact, original, whyUnservable) = content;
        var row = new VersionRow
        {
            Model = model,
            Number = ++model.LastVersion,
            Move = ++model.Moves,
            Source = version.Source,
            RunId = version.RunId,
            RunLink = version.RunLink,
            Description = version.Description,
            Folder = version.Files is null ? null : $"{ArtifactPaths.Versions}/{Guid.NewGuid():N}",
            WhyUnservable = whyUnservable,
            ArtifactKey = artifact?.Key,
            ArtifactSha256 = artifact?.Sha256,
            ArtifactSize = artifact?.Size,
            OriginalKey = original?.Key,
            OriginalSha256 = original?.Sha256,
            OriginalSize = original?.Size,
            CreatedBy = actor,
            CreatedAt = now,
            UpdatedAt = now,
        };
        KeyValueRow.Set(row.Tags, version.Tags);
        model.Versions.Add(row);
        model.UpdatedAt = now;
        return row;
    }

    private sealed record Content(Artifact? Artifact, Artifact? Original, string? WhyUnservable);
}

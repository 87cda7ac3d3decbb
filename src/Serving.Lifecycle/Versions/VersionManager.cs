using System.Diagnostics;
using Serving.Formats;
using Serving.Inference;
using Serving.Inference.Drift;
using Serving.Inference.Files;
using Serving.Inference.Scoring;
using Serving.Lifecycle.Mlflow;
using Serving.Registry;
using Serving.Tables;

namespace Serving.Lifecycle.Versions;

/// <summary>
/// Joins the registry to the models that it stores. A version is loaded from its file and warmed before anything
/// sends traffic to it, and if that fails, with <see cref="VersionLoadException"/>, nothing changes. Nor does it,
/// with <see cref="BreakingChangeException"/>, if the version would break the callers it takes over unforced.
/// An <c>actor</c> is who is making the change, for the history.
/// </summary>
public sealed class VersionManager(ModelRegistry registry)
{
    private const int LargeFile = 32 << 20;

    private readonly CompatibilityCheck compatibility = new(registry);
    private readonly KeptVersions keptVersions = new(registry);

    public ScorerOptions ScorerOptions { get; init; } = new();

    /// <summary>Runs each compilation, which can take seconds. By default it runs on the caller's thread.</summary>
    public Func<Func<Scorer>, Task<Scorer>> RunCompilation { get; init; } = compile => Task.FromResult(compile());

    internal ModelRegistry Registry => registry;

    public async Task<LoadedVersion> LoadAsync(ModelUri uri, CancellationToken cancellation = default) =>
        await LoadAsync(await registry.Models.ResolveAsync(uri.Model, uri.Selector, cancellation), cancellation);

    public async Task<LoadedVersion> LoadAsync(ModelVersion version, CancellationToken cancellation = default)
    {
        var started = Stopwatch.GetTimestamp();
        try
        {
            version = await keptVersions.ImportAgainAsync(version, cancellation);
            var file = version.Artifact ?? throw new VersionLoadException(version);
            var reference = version.Reference is { } given
                ? ModelFile.ReadReference(await registry.Artifacts.ReadCachedAsync(given, cancellation))
                : null;
            var content = await registry.Artifacts.ReadCachedAsync(file, cancellation);
            var scorer = await CompileAsync(() => ModelFile.Read(content), reference);
            return new LoadedVersion(version, scorer, Stopwatch.GetElapsedTime(started));
        }
        catch (Exception error) when (error is RegistryException or InvalidModelException)
        {
            throw new VersionLoadException(version, error);
        }
    }

    /// <exception cref="InvalidModelException">The content is not a whole, valid model file.</exception>
    public Task<LoadedVersion> RegisterAsync(
        NewVersion version, ReadOnlyMemory<byte> modelFile, string actor, CancellationToken cancellation = default) =>
        RegisterAsync(version, modelFile, () => ModelFile.Read(modelFile.Span), actor, cancellation);

    /// <summary>For a model that is in memory already, so that a large one is not held twice.</summary>
    public Task<LoadedVersion> RegisterAsync(
        NewVersion version, Model model, string actor, CancellationToken cancellation = default)
    {
        var file = ModelFile.Write(model);

        // Writing leaves garbage of twice the file's size, whose room the engines can then take.
        if (file.Length > LargeFile)
        {
            GC.Collect();
        }

        return RegisterAsync(version, file, () => model, actor, cancellation);
    }

    private async Task<LoadedVersion> RegisterAsync(
        NewVersion version,
        ReadOnlyMemory<byte> modelFile,
        Func<Model> read,
        string actor,
        CancellationToken cancellation)
    {
        var started = Stopwatch.GetTimestamp();
        var scorer = await CompileAsync(read);
        var loadTime = Stopwatch.GetElapsedTime(started);
        if (version is { Stage: Stage.Production, Force: false })
        {
            await compatibility.RequireAsync(version.Model, VersionSelector.Production, scorer.Model, cancellation);
        }

        if (version.Files is null)
        {
            var files = await MlflowManifest.StoreAsync(registry, scorer.Model, version.RunId, cancellation);
            version = version with { Files = files, ModelFilePath = ModelImporter.BundledModel };
        }

        var registered = await registry.Models.RegisterAsync(version, modelFile, actor, cancellation);
        return new LoadedVersion(registered, scorer, loadTime);
    }

    /// <summary>Moves a version to a stage. Even a damaged one can be archived or unstaged.</summary>
    public async Task<Promotion> PromoteAsync(
        string model, int version, Stage stage, string actor, PromotionRules rules, CancellationToken cancellation)
    {
        var loaded = stage is Stage.Staging or Stage.Production
            ? await LoadIfServableAsync(model, version, cancellation)
            : null;
        if (stage == Stage.Production && !rules.Force)
        {
            await compatibility.RequireAsync(model, VersionSelector.Production, loaded?.Model, cancellation);
        }

        var move = await registry.Stages.PromoteAsync(model, version, stage, actor, rules, cancellation);
        return new Promotion(move, loaded);
    }

    /// <summary>An undo is never refused for what it changes.</summary>
    public async Task<Promotion> RollbackAsync(string model, string actor, CancellationToken cancellation = default)
    {
        var target = await registry.Stages.GetRollbackTargetAsync(model, cancellation);
        var loaded = await LoadIfServableAsync(model, target.Number, cancellation);
        return new Promotion(await registry.Stages.RollbackAsync(model, target.Number, actor, cancellation), loaded);
    }

    public async Task<(ModelVersion Version, LoadedVersion? Loaded)> SetAliasAsync(
        string model, string alias, int version, string actor, bool force, CancellationToken cancellation = default)
    {
        var loaded = await LoadIfServableAsync(model, version, cancellation);
        if (!force)
        {
            await compatibility.RequireAsync(model, VersionSelector.ForAlias(alias), loaded?.Model, cancellation);
        }

        return (await registry.Stages.SetAliasAsync(model, alias, version, actor, cancellation), loaded);
    }

    public async Task<LoadedVersion?> SetCanaryAsync(
        string model, Canary canary, string actor, bool force, CancellationToken cancellation = default)
    {
        var loaded = await LoadIfServableAsync(model, canary.Version, cancellation);
        var isRunning = (await registry.Models.GetAsync(model, cancellation)).Canary?.Version == canary.Version;
        if (!force && !isRunning)
        {
            await compatibility.RequireAsync(model, VersionSelector.Production, loaded?.Model, cancellation);
        }

        await registry.Traffic.SetCanaryAsync(model, canary, actor, cancellation);
        return loaded;
    }

    /// <param name="rows">Typical rows, bound to the version's schema.</param>
    public async Task<(ModelVersion Version, IReadOnlyList<string> Warnings)> SetReferenceAsync(
        LoadedVersion loaded, BatchReader rows, CancellationToken cancellation)
    {
        var (reference, warnings) = ReferenceData.Read(rows, loaded.Scorer, cancellation);
        var (version, file) = (loaded.Version, ModelFile.Write(reference));
        return (await registry.Models.SetReferenceAsync(version.Model, version.Number, file, cancellation), warnings);
    }

    // The registry itself keeps an unservable version from displacing one that is serving.
    private async Task<LoadedVersion?> LoadIfServableAsync(string model, int number, CancellationToken cancellation)
    {
        var version = await registry.Models.ResolveAsync(model, VersionSelector.ForNumber(number), cancellation);
        version = await keptVersions.ImportAgainAsync(version, cancellation);
        return version.Artifact is null ? null : await LoadAsync(version, cancellation);
    }

    private Task<Scorer> CompileAsync(Func<Model> read, Reference? reference = null) => RunCompilation(() =>
    {
        var model = read();
        var scorer = new Scorer(reference is null ? model : model.With(reference), ScorerOptions);
        scorer.WarmUp();
        return scorer;
    });
}

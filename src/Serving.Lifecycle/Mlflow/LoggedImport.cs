using Serving.Formats;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Lifecycle.Importing;
using Serving.Registry;

namespace Serving.Lifecycle.Mlflow;

/// <summary>Registers what an MLflow client has logged. What we cannot import is kept, with the reason.</summary>
public sealed class LoggedImport(ModelRegistry registry, ImportRunner importer)
{
    public async Task<ModelVersion> RegisterAsync(
        NewVersion version, string source, string actor, CancellationToken cancellation)
    {
        var sources = new LoggedSources(registry);
        var (uri, runId) = await sources.ResolveAsync(source, cancellation);
        version = version with { Source = source, RunId = version.RunId ?? runId };
        try
        {
            var path = ArtifactPaths.FromUri(uri) ?? throw new InvalidModelException(
                $"Its files are at {UserText.Quote(uri)}, and the server reads only its own artifact store. Log the " +
                "model in an experiment that has no artifact location of its own.");
            var files = await sources.ListAsync(path, cancellation);
            version = version with { Files = files };

            // Importing blocks its thread, for seconds with a large model.
            var imported = await Task.Factory.StartNew(
                () => Import(files, uri, cancellation),
                cancellation,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default);
            return (await importer.RegisterAsync(version, imported, original: null, actor, cancellation)).Version;
        }
        catch (InvalidModelException error)
        {
            return await registry.Models.RegisterUnservableAsync(version, error.Message, actor, cancellation);
        }
    }

    // Only the files that the importer asks for are read, so a huge pickle costs nothing.
    private ImportedModel Import(
        IReadOnlyDictionary<string, Artifact> files, string uri, CancellationToken cancellation) => files.Count > 0
        ? ModelImporter.Import(files.Select(file => new StoredFile(
            file.Key,
            file.Value.Size,
            () => registry.Artifacts.ReadAsync(file.Value, cancellation).GetAwaiter().GetResult())))
        : throw new InvalidModelException(
            $"There were no files at {UserText.Quote(uri)} when it was registered. Log the model, then register it.");
}

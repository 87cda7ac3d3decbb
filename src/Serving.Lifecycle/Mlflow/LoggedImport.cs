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
            var imported = files.Count > 0
                ? await new KeptVersions(registry).ImportAsync(files, cancellation)
                : throw new InvalidModelException(
                    $"There were no files at {UserText.Quote(uri)} when it was registered. Log the model, then " +
                    "register it.");
            return (await importer.RegisterAsync(version, imported, original: null, actor, cancellation)).Version;
        }
        catch (InvalidModelException error)
        {
            var tags = KeptVersions.RefusalTags().UnionBy(version.Tags, tag => tag.Key).ToDictionary();
            return await registry.Models.RegisterUnservableAsync(
                version with { Tags = tags }, error.Message, actor, cancellation);
        }
    }
}

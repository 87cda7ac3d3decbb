using System.Collections.Immutable;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Registry;

namespace Serving.Lifecycle.Mlflow;

/// <summary>Where a version's source leads.</summary>
/// <param name="Uri">In our store, or in another that only the client can reach.</param>
/// <param name="RunId">The run that the source itself names, if any.</param>
public sealed record LoggedSource(string Uri, string? RunId);

/// <summary>Follows the URIs by which MLflow's clients name a model. Nothing outside our store is ever read.</summary>
public sealed class LoggedSources(ModelRegistry registry)
{
    public async Task<LoggedSource> ResolveAsync(string source, CancellationToken cancellation) =>
        source.Split('/', 3) switch
        {
            ["runs:", var runId, .. var path] => await InRunAsync(runId, string.Concat(path), cancellation),
            ["models:", ['m', '-', ..] id] when !id.Contains('@') => await InLoggedModelAsync(id, cancellation),
            ["models:", ..] => await InVersionAsync(ModelUri.Parse(source), cancellation),
            _ when ArtifactPaths.FromUri(source) is not null || IsRemote(source) => new(source, RunId: null),
            _ => throw new InvalidInputException(
                $"The source {UserText.Quote(source)} is a local path, which a server does not read. Log the model " +
                "to a run and register that, or send it to 'serving import'."),
        };

    /// <summary>The URI from which a client downloads a version.</summary>
    public async Task<string> LocateAsync(ModelVersion version, CancellationToken cancellation) =>
        version.Folder is { } folder
            ? ArtifactPaths.ToUri(folder)
            : (await ResolveAsync(version.Source ?? "", cancellation)).Uri;

    /// <summary>The files at a path in our store. A single file counts as a folder that holds only it.</summary>
    internal async Task<IReadOnlyDictionary<string, Artifact>> ListAsync(string path, CancellationToken cancellation)
    {
        if (path.Length == 0)
        {
            throw new InvalidInputException("The source is the whole artifact store. Name a model's folder in it.");
        }

        return await registry.Files.FindAsync(path, cancellation) is { } file
            ? ImmutableDictionary<string, Artifact>.Empty.Add(path.Split('/')[^1], file)
            : await registry.Files.GetAllAsync(path, cancellation);
    }

    // A Windows drive reads as a scheme of one letter, and .NET takes a Unix path for a file URI.
    private static bool IsRemote(string source) =>
        Uri.TryCreate(source, UriKind.Absolute, out var uri) && !uri.IsFile && uri.Scheme.Length > 1;

    private async Task<LoggedSource> InRunAsync(string runId, string path, CancellationToken cancellation)
    {
        var run = await registry.Runs.GetAsync(runId, cancellation);
        path = ArtifactPaths.Normalise(path);
        var uri = $"{run.ArtifactUri}/{path}";
        var isInRun = ArtifactPaths.FromUri(uri) is { } stored && (await ListAsync(stored, cancellation)).Count > 0;
        return new(isInRun ? uri : await FindLoggedAsync(run, path, cancellation) ?? uri, run.Id);
    }

    // MLflow 3 keeps a run's models apart from its artifacts, and still reads "runs:/ID/NAME" as one of them.
    private async Task<string?> FindLoggedAsync(Run run, string path, CancellationToken cancellation)
    {
        var name = path.Split('/')[0];
        var filter = $"source_run_id = '{run.Id}' AND name = '{name.Replace("'", "''", StringComparison.Ordinal)}'";
        var newest = await registry.LoggedModels.SearchAsync(
            new() { Filter = filter, Limit = 1 }, [run.Experiment.Id], datasets: [], cancellation);
        return newest.Items is [var model] ? model.ArtifactUri + path[name.Length..] : null;
    }

    private async Task<LoggedSource> InLoggedModelAsync(string id, CancellationToken cancellation)
    {
        var model = await registry.LoggedModels.GetAsync(id, cancellation);
        return new(model.ArtifactUri, model.SourceRunId);
    }

    private async Task<LoggedSource> InVersionAsync(ModelUri uri, CancellationToken cancellation)
    {
        var version = await registry.Models.ResolveAsync(uri.Model, uri.Selector, cancellation);
        return version.Folder is { } folder
            ? new(ArtifactPaths.ToUri(folder), version.RunId)
            : throw new InvalidInputException(
                $"{uri} has no files in this server's store. Register its own source, " +
                $"{UserText.Quote(version.Source)}, instead.");
    }
}

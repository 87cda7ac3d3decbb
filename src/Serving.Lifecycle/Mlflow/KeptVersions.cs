using Serving.Formats;
using Serving.Inference;
using Serving.Inference.Files;
using Serving.Inference.Schema;
using Serving.Lifecycle.Importing;
using Serving.Registry;

namespace Serving.Lifecycle.Mlflow;

/// <summary>Imports a logged model's files, and tries again on those that an earlier release refused.</summary>
public sealed class KeptVersions(ModelRegistry registry)
{
    private const string RevisionTag = "serving.importer_revision";

    // Raise this in a release whose importers accept more, so that what they refused before is tried once again.
    private const int Revision = 2;

    /// <summary>The version with a model, if today's importers can make one, and otherwise with their reason.</summary>
    public async Task<ModelVersion> ImportAgainAsync(ModelVersion version, CancellationToken cancellation)
    {
        if (version is not { Artifact: null, Folder: { } folder })
        {
            return version;
        }

        // Another process may have tried meanwhile.
        var selector = VersionSelector.ForNumber(version.Number);
        version = await registry.Models.ResolveAsync(version.Model, selector, cancellation);
        var wasTried = int.TryParse(version.Tags.GetValueOrDefault(RevisionTag), out var last) && last >= Revision;
        if (version.Artifact is not null || wasTried
            || await registry.Files.GetAllAsync(folder, cancellation) is not { Count: > 0 } files)
        {
            return version;
        }

        try
        {
            var imported = await ImportAsync(files, cancellation);
            var tags = ImportRunner.TagsOf(imported, new Dictionary<string, string>());
            var file = ModelFile.Write(ImportRunner.ModelOf(imported));
            return await registry.Models.SetModelAsync(version, file, tags, cancellation);
        }
        catch (InvalidModelException error)
        {
            return await registry.Models.SetWhyUnservableAsync(version, error.Message, RefusalTags(), cancellation);
        }
    }

    internal static Dictionary<string, string> RefusalTags() => new() { [RevisionTag] = CellText.Format(Revision) };

    /// <summary>Reads only the files that the importer asks for, on a thread that it may block for seconds.</summary>
    internal Task<ImportedModel> ImportAsync(
        IReadOnlyDictionary<string, Artifact> files, CancellationToken cancellation)
    {
        byte[] Read(Artifact file) => registry.Artifacts.ReadAsync(file, cancellation).GetAwaiter().GetResult();

        var stored = files.Select(file => new StoredFile(file.Key, file.Value.Size, () => Read(file.Value)));
        return Task.Factory.StartNew(
            () => ModelImporter.Import(stored), cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }
}

using System.IO.Compression;
using Serving.Formats;
using Serving.Formats.Pmml;
using Serving.Inference;
using Serving.Inference.Files;
using Serving.Inference.Schema;
using Serving.Lifecycle.Training;
using Serving.Lifecycle.Versions;
using Serving.Registry;

namespace Serving.Lifecycle.Exporting;

/// <summary>The files that a version can be written as.</summary>
public sealed class VersionExporter(ModelRegistry registry, ModelVersion version, CancellationToken cancellation)
{
    // The mode of a regular file that everyone may run, where a zip keeps it.
    private const int Executable = unchecked((int)0x81ed0000);

    private const string Script = $$"""
        #!/bin/sh
        # Scores a file with the model beside this script: ./score.sh INPUT [--output FILE] [--keep A,B]
        # It needs the serving command, on the PATH or named by SERVING.
        exec ${SERVING:-serving} score "$(dirname "$0")/{{ModelImporter.BundledModel}}" "$@"

        """;

    // The training data stays behind, since a bundle is for handing on. So does whatever else a client logged.
    private static readonly string[] Bundled =
        [StoredTraining.RecipeFile, StoredTraining.ReportFile, StoredTraining.WorkbookFile];

    private Artifact ModelArtifact => version.Artifact ?? throw new VersionLoadException(version);

    /// <summary>The content for a file, in the format that its extension names.</summary>
    public Task<byte[]> ExportAsync(string path) => Path.GetExtension(path).ToLowerInvariant() switch
    {
        ".pmml" or ".xml" => WritePmmlAsync(),
        ModelFile.Extension => ReadAsync(ModelArtifact),
        ".zip" => WriteBundleAsync(),
        ".html" => ReadRunFileAsync(StoredTraining.ReportFile),
        ".xlsx" => ReadRunFileAsync(StoredTraining.WorkbookFile),
        ".yaml" or ".yml" => ReadRunFileAsync(StoredTraining.RecipeFile),
        _ => throw new InvalidInputException(
            $"The name {UserText.Quote(path)} does not say what to write. " +
            "End it in .pmml, .model, .zip, .html, .xlsx or .yaml."),
    };

    public Task<byte[]> ReadOriginalAsync() => ReadAsync(version.Original ?? throw new InvalidInputException(
        $"Version {version.Number} of '{version.Model}' was not imported from a file, so it has no original."));

    private Task<byte[]> ReadAsync(Artifact artifact) => registry.Artifacts.ReadAsync(artifact, cancellation);

    private async Task<byte[]> WritePmmlAsync()
    {
        using var pmml = new MemoryStream();
        PmmlExporter.Write((await new VersionManager(registry).LoadAsync(version, cancellation)).Model, pmml);
        return pmml.ToArray();
    }

    private async Task<Dictionary<string, Artifact>> RunFilesAsync() =>
        await StoredTraining.FindAsync(registry, version.RunId, cancellation) is { } training
            ? training.Files.Where(file => Bundled.Contains(file.Key)).ToDictionary()
            : [];

    private async Task<byte[]> ReadRunFileAsync(string name) => await ReadAsync(
        (await RunFilesAsync()).GetValueOrDefault(name) ?? throw new InvalidInputException(
            $"Version {version.Number} of '{version.Model}' has no {name}: it was imported, or has no reports."));

    private async Task<byte[]> WriteBundleAsync()
    {
        var files = await RunFilesAsync();
        files[ModelImporter.BundledModel] = ModelArtifact;
        using var zip = new MemoryStream();
        using (var archive = new ZipArchive(zip, ZipArchiveMode.Create))
        {
            foreach (var (name, artifact) in files)
            {
                using var entry = archive.CreateEntry(name).Open();
                entry.Write(await ReadAsync(artifact));
            }

            var script = archive.CreateEntry("score.sh");
            script.ExternalAttributes = Executable;
            using var text = new StreamWriter(script.Open());
            text.Write(Script);
        }

        return zip.ToArray();
    }
}

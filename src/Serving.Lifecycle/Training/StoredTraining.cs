using System.Security.Cryptography;
using System.Text;
using Serving.Inference;
using Serving.Lifecycle.Recipes;
using Serving.Registry;

namespace Serving.Lifecycle.Training;

/// <summary>The files that a run keeps: its reports, and what rebuilds its model.</summary>
public sealed class StoredTraining
{
    public const string RecipeFile = "recipe.yaml";
    public const string ReportFile = "report.html";
    public const string WorkbookFile = "report.xlsx";

    /// <summary>The parameter with the recipe's checksum. A client can overwrite a file, but not a parameter.</summary>
    internal const string RecipeChecksum = "recipe_sha256";

    private const string DataFolder = "data/";

    private readonly ModelRegistry registry;
    private readonly Run run;

    private StoredTraining(ModelRegistry registry, Run run, IReadOnlyDictionary<string, Artifact> files, string yaml) =>
        (this.registry, this.run, Files, RecipeText) = (registry, run, files, yaml);

    public Recipe Recipe => field ??= RecipeReader.Read(RecipeText);

    internal string RecipeText { get; }

    internal IReadOnlyDictionary<string, Artifact> Files { get; }

    // A client may have logged inputs of its own to the run since, after these.
    private IEnumerable<DatasetInput> Inputs => run.Inputs.TakeWhile((input, index) => IsStored(input, index));

    public static async Task<StoredTraining> OpenAsync(
        ModelRegistry registry, string runId, CancellationToken cancellation) =>
        await FindAsync(registry, runId, cancellation) ?? throw new InvalidInputException(
            $"Run {runId} has no recipe, since it registered no version that was trained here. Use the run of one " +
            "that 'serving models --json' lists.");

    public Task<DataContent> ReadDataAsync(CancellationToken cancellation) => ReadAsync(run.Inputs[0], cancellation);

    public Task<DataContent[]> ReadOutOfTimeAsync(CancellationToken cancellation) =>
        Task.WhenAll(Inputs.Skip(1).Select(input => ReadAsync(input, cancellation)));

    /// <summary>Null unless the run is one of our own training's that kept a recipe.</summary>
    internal static async Task<StoredTraining?> FindAsync(
        ModelRegistry registry, string? runId, CancellationToken cancellation)
    {
        var run = runId is null ? null : await registry.Runs.GetAsync(runId, cancellation);
        if (run is null || run.Inputs.Count == 0 || !run.Parameters.TryGetValue(RecipeChecksum, out var checksum))
        {
            return null;
        }

        var files = await registry.Files.GetAllAsync(run.Folder, cancellation);
        var yaml = await registry.Artifacts.ReadAsync(Unchanged(run, files, RecipeFile, checksum), cancellation);
        return new(registry, run, files, Encoding.UTF8.GetString(yaml));
    }

    /// <summary>Stores the data. Equal files are stored once, however many runs read them.</summary>
    internal static async Task<RunLog> StoreDataAsync(ModelRegistry registry, TrainingData data)
    {
        var (inputs, files) = (new List<DatasetInput>(), new Dictionary<string, Artifact>());
        foreach (var (index, content) in data.Files.Index())
        {
            var context = ContextOf(index);
            var artifact = files[DataFolder + context] = await registry.Artifacts.WriteAsync(content.Bytes.OpenRead());
            inputs.Add(new(Path.GetFileName(content.Source), artifact.Sha256, content.Source, Context: context));
        }

        return new RunLog { Inputs = inputs, Files = files };
    }

    private static string ContextOf(int index) => index == 0 ? "training" : $"oot{index}";

    // MLflow's own digests are much shorter than a SHA-256.
    private static bool IsStored(DatasetInput input, int index) =>
        input.Context == ContextOf(index) && input.Digest.Length == 2 * SHA256.HashSizeInBytes;

    private static Artifact Unchanged(
        Run run, IReadOnlyDictionary<string, Artifact> files, string path, string sha256) =>
        files.GetValueOrDefault(path) is { } file && file.Sha256 == sha256
            ? file
            : throw new InvalidInputException(
                $"The artifact {path} of run {run.Id} has been changed or deleted since the training. Log the " +
                "original file to that path again.");

    private async Task<DataContent> ReadAsync(DatasetInput input, CancellationToken cancellation)
    {
        var file = Unchanged(run, Files, DataFolder + input.Context, input.Digest);
        return await DataContent.ReadAsync(input.Source, registry.Artifacts, file, cancellation);
    }
}

using System.Text;
using Serving.Formats;
using Serving.Inference;
using Serving.Inference.Files;
using Serving.Lifecycle.Mlflow;
using Serving.Lifecycle.Recipes;
using Serving.Lifecycle.Versions;
using Serving.Registry;
using Serving.Training;
using Serving.Training.Reports;
using Serving.Training.Search;

namespace Serving.Lifecycle.Training;

/// <summary>A version that was just trained, with its run.</summary>
public sealed record TrainedVersion(ModelVersion Version, Run Run, TrainingResult Result, bool HasReport)
{
    /// <summary>Why the version was kept out of Production, which it was meant for.</summary>
    public BreakingChangeException? Refusal { get; init; }
}

/// <summary>Trains by a recipe, records the runs and registers the versions.</summary>
/// <param name="actor">Who is training, for the runs and the history.</param>
public sealed class TrainingRunner(ModelRegistry registry, Recipe recipe, TrainingData data, string actor)
{
    /// <summary>The tag of a version that says how it was made.</summary>
    public const string AlgorithmTag = "algorithm";

    /// <summary>The tag that says <c>champion</c> or <c>challenger</c>.</summary>
    public const string RoleTag = "role";

    private const string ModelFolder = "model";

    private readonly DateTimeOffset startedAt = DateTimeOffset.UtcNow;
    private RunLog? storedData;

    internal TrainingOptions Options => OptionsOf(recipe);

    /// <summary>Nothing is stored until the models exist, so bad input or a cancellation leaves no trace.</summary>
    /// <returns>The version, and after it the challenger if there is one. Only the first is staged.</returns>
    public async Task<IReadOnlyList<TrainedVersion>> TrainAsync(
        NewVersion version, IProgress<TrainingProgress>? progress, CancellationToken cancellation)
    {
        Names.CheckModel(version.Model);
        var result = await FitAsync(progress, sharing: null, cancellation);
        cancellation.ThrowIfCancellationRequested();
        var refusal = version.Stage == Stage.Production ? await FindRefusalAsync(version, result) : null;
        var unstaged = version with { Stage = Stage.None };
        var staged = refusal is null ? version : unstaged;
        var challenger = result.RunnersUp.FirstOrDefault();
        var first = await RegisterAsync(challenger is null ? staged : WithTag(staged, RoleTag, "champion"), result);
        first = first with { Refusal = refusal?.Keeping(first.Version) };
        return challenger is null
            ? [first]
            : [first, await StoreAsync(WithTag(unstaged, RoleTag, "challenger"), challenger, champion: result)];
    }

    /// <summary>Why the model may not go to Production, or null if it may.</summary>
    internal async Task<BreakingChangeException?> FindRefusalAsync(NewVersion version, TrainingResult result) =>
        version.Force
            ? null
            : await new CompatibilityCheck(registry)
                .FindRefusalAsync(version.Model, VersionSelector.Production, result.Model, CancellationToken.None);

    internal Task<TrainingResult> FitAsync(
        IProgress<TrainingProgress>? progress, TrialSharing? sharing, CancellationToken cancellation) => Task.Run(
        () => Trainer.Train(data.Table, Options, progress, data.OutOfTime, sharing, cancellation), cancellation);

    internal static TrainingOptions OptionsOf(Recipe recipe) => recipe.Training with { Keep = recipe.Reading.Include };

    /// <summary>Registers one version. A job's challenger is only recorded, like the other algorithms.</summary>
    internal Task<TrainedVersion> RegisterAsync(NewVersion version, TrainingResult result) =>
        StoreAsync(version, result, champion: result);

    private static NewVersion WithTag(NewVersion version, string key, string value) =>
        version with { Tags = new Dictionary<string, string>(version.Tags) { [key] = value } };

    private static string AlgorithmOf(TrainingResult result) => result.Parameters["algorithm"];

    private static string RunName(NewVersion version, TrainingResult result) =>
        $"{version.Model}-{AlgorithmOf(result)}";

    private async Task<TrainedVersion> StoreAsync(NewVersion version, TrainingResult result, TrainingResult champion)
    {
        var stored = await StoreFilesAsync(WriteFiles(version.Model, result, [champion, .. champion.RunnersUp]));
        var run = await registry.Runs.StartAsync(
            RunName(version, result), actor, version.Model, startedAt, version.Job?.Claim);
        try
        {
            var log = RunDescriptions.Describe(result, recipe.Reading) with { Tags = version.Tags };
            await registry.Runs.LogAsync(run.Id, log);
            await registry.Runs.LogAsync(run.Id, stored);
            await registry.Runs.AddChildrenAsync(run.Id, ChildrenOf(version, result));

            version = WithTag(version, AlgorithmTag, AlgorithmOf(result));
            version = version with { RunId = run.Id, Source = $"runs:/{run.Id}/{ModelFolder}" };
            var registered = await RegisterLastAsync(version, result.Model, run.Id);
            return new(registered, await registry.Runs.FinishAsync(run.Id), result, recipe.Training.Reports);
        }
        catch (RegistryException)
        {
            // A job's last transaction ends its run, and may have done so although its answer was lost.
            if ((await registry.Runs.GetAsync(run.Id)).Status == RunStatus.Running)
            {
                await registry.Runs.FinishAsync(run.Id, RunStatus.Failed);
            }

            throw;
        }
    }

    // The version's source is a folder of its run, which must be whole even if this process dies as it registers.
    private async Task<ModelVersion> RegisterLastAsync(NewVersion version, Model model, string runId)
    {
        var modelFile = ModelFile.Write(model);
        var files = await MlflowManifest.StoreAsync(registry, model, runId);
        files[ModelImporter.BundledModel] = await registry.Artifacts.WriteAsync(modelFile);
        await registry.Runs.LogAsync(
            runId, new() { Files = files.ToDictionary(file => $"{ModelFolder}/{file.Key}", file => file.Value) });
        return (await new VersionManager(registry).RegisterAsync(version with { Files = files }, modelFile, actor))
            .Version;
    }

    private Dictionary<string, byte[]> WriteFiles(string model, TrainingResult result, TrainingResult[] compared)
    {
        var resolved = ResolvedRecipeWriter.Write(recipe.ResolvedTo(result) with { Name = model });
        var files = new Dictionary<string, byte[]> { [StoredTraining.RecipeFile] = Encoding.UTF8.GetBytes(resolved) };
        if (recipe.Training.Reports)
        {
            files[StoredTraining.ReportFile] = HtmlReport.Write(model, data.Table, result, compared);
            files[StoredTraining.WorkbookFile] = Workbook.Write(result);
        }

        return files;
    }

    private async Task<RunLog> StoreFilesAsync(Dictionary<string, byte[]> contents)
    {
        var log = storedData ??= await StoredTraining.StoreDataAsync(registry, data);
        var files = log.Files.ToDictionary();
        foreach (var (name, content) in contents)
        {
            files[name] = await registry.Artifacts.WriteAsync(content);
        }

        var checksum = files[StoredTraining.RecipeFile].Sha256;
        var parameters = new Dictionary<string, string> { [StoredTraining.RecipeChecksum] = checksum };
        return log with { Files = files, Parameters = parameters };
    }

    // The trials, and the algorithms that came after the challenger, which has a run of its own.
    private List<ChildRun> ChildrenOf(NewVersion version, TrainingResult result) =>
    [
        .. RunDescriptions.Trials(result),
        .. result.RunnersUp.Skip(version.Job is null ? 1 : 0).Select(other => new ChildRun(
            RunName(version, other),
            RunDescriptions.Describe(other, recipe.Reading),
            [.. RunDescriptions.Trials(other)])),
    ];
}

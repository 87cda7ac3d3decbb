using System.Security.Cryptography;
using Serving.Lifecycle.Recipes;
using Serving.Lifecycle.Training;
using Serving.Registry;
using Serving.Tables;
using Serving.Training;

namespace Serving.Lifecycle.Jobs;

/// <summary>A job with its recipe and its data, as one process read them.</summary>
internal sealed record JobInputs(Job Job, Recipe Recipe, TrainingData Data)
{
    /// <summary>The same in two processes only if they have the same data and the same code to train with.</summary>
    public string Fingerprint => field ??= string.Join(
        ' ',
        Data.Files.Select(file => Convert.ToHexString(SHA256.HashData(file.Bytes.OpenRead())))
            .Append($"{typeof(Trainer).Module.ModuleVersionId}"));

    public static Task<JobInputs> ReadAsync(ModelRegistry registry, DataFolder folder, string id) =>
        Outages.OutlastAsync(registry.Location, async () =>
        {
            DataContent Read(string name) => ReadFile(folder.Locate(name));

            var job = await registry.Jobs.GetAsync(id);
            var plan = JobPlan.Of(job);
            var recipe = RecipeReader.Read(plan.Recipe);
            var main = job.Request.Upload is { } upload
                ? await DataContent.ReadAsync(plan.Data, registry.Artifacts, upload)
                : Read(plan.Data);
            return new JobInputs(job, recipe, new TrainingData(recipe, main, [.. recipe.OutOfTime.Select(Read)]));
        });

    private static DataContent ReadFile(string path) => new(path, DataFile.ReadAll(path));
}

using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Lifecycle.Recipes;
using Serving.Lifecycle.Training;
using Serving.Registry;
using Serving.Stores;
using Serving.Tables;
using Serving.Training;

namespace Serving.Lifecycle.Jobs;

/// <summary>What a caller asks of a job.</summary>
/// <param name="Model">The model that gets the version. Without a recipe, its own is used.</param>
/// <param name="Recipe">A recipe's YAML.</param>
/// <param name="Data">A path within the data folder, in place of the recipe's.</param>
/// <param name="Schedule">A cron expression.</param>
public sealed record JobRequest(
    string? Model = null, string? Recipe = null, string? Data = null, bool Gate = false, string? Schedule = null);

/// <summary>A request that has been checked as far as it can be without reading its rows.</summary>
public sealed class JobSubmission
{
    private const int LongestRecipe = 64 * 1024;

    private readonly ModelRegistry registry;
    private readonly JobRequest request;
    private readonly DataContent? upload;
    private readonly string yaml;
    private readonly Recipe recipe;
    private readonly string model;

    private JobSubmission(ModelRegistry registry, JobRequest request, DataContent? upload, string yaml)
    {
        (this.registry, this.request, this.upload, this.yaml) = (registry, request, upload, yaml);
        recipe = RecipeReader.Read(yaml);
        model = request.Model ?? recipe.Name
            ?? throw new InvalidInputException("Name the model, with 'model' or with 'name:' in the recipe.");
        Names.CheckModel(model);
        if (recipe.Training.Target == "")
        {
            throw new InvalidInputException("The recipe needs 'target:', the column to predict.");
        }

        if (recipe.Stage == Stage.Archived)
        {
            throw new InvalidInputException("A job's version goes to Staging. Take 'stage:' out of the recipe.");
        }

        // Our own runs keep no stage, so one here is a client's, and must not act with this caller's rights.
        if (request.Recipe is null && recipe.Stage != Stage.None)
        {
            throw new InvalidInputException("The model's stored recipe names a stage. Give a 'recipe' of your own.");
        }

        // Even one that an upload takes the place of, since the job keeps its recipe, and so any password in it.
        if (recipe.OutOfTime.Append(recipe.Data).Append(request.Data).OfType<string>().Any(StoreUrl.IsUrl))
        {
            throw new InvalidInputException(
                "A job cannot name a URL. Upload the data, or name a file in the server's data folder.");
        }

        OptionsCheck.Run(recipe.Training, recipe.OutOfTime.Count);
    }

    public bool CanMoveProduction => request.Gate || recipe.Stage == Stage.Production;

    /// <exception cref="InvalidInputException">The request has a mistake.</exception>
    public static async Task<JobSubmission> ReadAsync(
        ModelRegistry registry, JobRequest request, DataContent? upload, CancellationToken cancellation = default)
    {
        if (request.Recipe?.Length > LongestRecipe)
        {
            throw new InvalidInputException($"The recipe is longer than the limit of {LongestRecipe} characters.");
        }

        var yaml = request.Recipe ?? await ReadRecipeAsync(
            registry,
            request.Model ?? throw new InvalidInputException("Give a 'recipe', or the 'model' to train again."),
            cancellation);
        return new JobSubmission(registry, request, upload, yaml);
    }

    /// <returns>Null if <paramref name="maxWaiting"/> jobs and schedules are waiting already.</returns>
    /// <exception cref="InvalidInputException">The data or the schedule cannot be used.</exception>
    public async Task<Job?> SubmitAsync(
        DataFolder folder, string actor, int maxWaiting, CancellationToken cancellation = default)
    {
        var firstAt = CheckSchedule();
        var data = CheckData(folder);

        // Asked first, so that a full queue costs no disk.
        if (await registry.Jobs.CountWaitingAsync(cancellation) >= maxWaiting)
        {
            return null;
        }

        var stored = upload is null ? null : await registry.Artifacts.WriteAsync(upload.Bytes.OpenRead(), cancellation);
        var plan = new JobPlan(yaml, data, request.Gate).ToJson();
        var job = new NewJob(model, plan, CanMoveProduction, actor) { Upload = stored, Schedule = request.Schedule };
        return await registry.Jobs.AddAsync(job, maxWaiting, firstAt, cancellation);
    }

    private DateTimeOffset? CheckSchedule()
    {
        if (request.Schedule is null)
        {
            return null;
        }

        return upload is null
            ? CronSchedule.Next(request.Schedule, DateTimeOffset.UtcNow)
                ?? throw new InvalidInputException("The schedule is never due. Check its day, month and year.")
            : throw new InvalidInputException(
                "A schedule would train on the same upload each time. Name a file in the server's data folder.");
    }

    private string CheckData(DataFolder folder)
    {
        if (upload is { Bytes.Length: 0 })
        {
            throw new InvalidInputException("The uploaded data is empty.");
        }

        var data = upload?.Source ?? request.Data ?? recipe.Data ?? throw new InvalidInputException(
            "Give the 'data': upload a file with -F data=@FILE, or name one in the server's data folder.");
        var reading = TrainingData.ReadingOf(recipe);
        var later = recipe.OutOfTime.Select(folder.Locate).ToList();
        if (upload is null)
        {
            TableHeader.Check(folder.Locate(data), reading);
        }
        else
        {
            TableHeader.Check(upload.Bytes.OpenRead(), reading);
        }

        // A later file need not have the columns that the model will leave out.
        foreach (var (name, path) in recipe.OutOfTime.Zip(later))
        {
            CheckOutOfTime(name, path, reading with { Include = [reading.Target!], Exclude = [], Categorical = [] });
        }

        return data;
    }

    private static void CheckOutOfTime(string name, string path, TableOptions reading)
    {
        try
        {
            TableHeader.Check(path, reading);
        }
        catch (InvalidInputException error)
        {
            throw new InvalidInputException($"In {UserText.Quote(name)}: {error.Message}", error);
        }
    }

    // That of the Production version's run, or else of the latest version that has one.
    private static async Task<string> ReadRecipeAsync(
        ModelRegistry registry, string name, CancellationToken cancellation)
    {
        RegisteredModel model;
        try
        {
            model = await registry.Models.GetAsync(name, cancellation);
        }
        catch (RegistryException error) when (error.Kind == RegistryFailure.NotFound)
        {
            throw new InvalidInputException($"{error.Message} To train a new model, give a 'recipe'.", error);
        }

        var versions = model.Versions.Reverse().Prepend(model.Find(VersionSelector.Production));
        foreach (var runId in versions.Select(version => version?.RunId).OfType<string>())
        {
            if (await StoredTraining.FindAsync(registry, runId, cancellation) is { } training)
            {
                return training.RecipeText;
            }
        }

        throw new InvalidInputException($"No version of model '{name}' was trained here, so give a 'recipe'.");
    }
}

using System.CommandLine;
using Serving.Cli.Output;
using Serving.Lifecycle.Recipes;
using Serving.Lifecycle.Training;
using Serving.Tables;
using static Serving.Cli.Training.RecipeFlags;

namespace Serving.Cli.Training;

internal sealed class TrainCommand : Subcommand
{
    private readonly Argument<string?> data =
        new("DATA") { Description = "A data file, a URL, or - for standard input", Arity = ArgumentArity.ZeroOrOne };

    private readonly Option<string> recipeFile = Flag<string>("--recipe", "FILE", "A recipe, which flags override");
    private readonly Option<string> fromRun = Flag<string>("--from-run", "ID", "Rebuild a run's model");
    private readonly Option<string> filter = Flag<string>("--filter", "CONDITION", "Such as 'age >= 18'");
    private readonly Option<string[]> include = Flag<string[]>("--include", "A,B", "The only columns to use");
    private readonly Option<string[]> exclude = Flag<string[]>("--exclude", "A,B", "Columns to leave out");
    private readonly Option<string[]> categorical = Flag<string[]>("--categorical", "A,B", "Columns that hold codes");
    private readonly Option<string[]> outOfTime = Flag<string[]>("--out-of-time", "FILE", "A file to evaluate on");
    private readonly NewVersionFlags newVersion = new(isNameRequired: false);
    private readonly RecipeFlags training = new();
    private readonly DataFileFlags dataFile = new();

    public TrainCommand()
        : base("train", "Train a model on a file and register it as a new version")
    {
        Declare([data, recipeFile, fromRun, .. newVersion.All, .. training.All]);
        Declare([filter, include, exclude, categorical, outOfTime, .. dataFile.All]);
    }

    protected override async Task RunAsync(Invocation call)
    {
        if (call.Get(recipeFile) is not null && call.Get(fromRun) is not null)
        {
            throw new UsageException("Give --recipe or --from-run, not both.");
        }

        var runId = call.Get(fromRun);
        using var earlier = runId is null ? null : await call.OpenHomeAsync();
        var stored = earlier is null ? null : await StoredTraining.OpenAsync(earlier, runId!, call.Cancellation);
        var written = call.Get(recipeFile) is { } path ? RecipeReader.ReadFile(path) : new Recipe();
        var recipe = Override(stored?.Recipe ?? written, call);
        var version = newVersion.Read(call, recipe.Name, recipe.Stage);
        var files = await ReadDataAsync(recipe, stored, call.Cancellation);
        Terminal.Warn(files.Warnings);

        using var registry = await call.OpenOrCreateHomeAsync();
        var runner = new TrainingRunner(registry, recipe, files, Invocation.Actor);
        var trained = await ProgressDisplay.ShowAsync(
            progress => runner.TrainAsync(version, progress, call.Cancellation));
        TrainingReport.Write(call, trained, files.Warnings);
        if (trained[0].Refusal is { } refusal)
        {
            throw refusal;
        }
    }

    private static async Task<TrainingData> ReadDataAsync(
        Recipe recipe, StoredTraining? stored, CancellationToken cancellation)
    {
        if (recipe.Training.Target == "")
        {
            throw new UsageException("Name the column to predict with --target.");
        }

        var main = recipe.Data is { } path
            ? await ReadAsync(path, cancellation)
            : await (stored ?? throw new UsageException("Name the file to train on.")).ReadDataAsync(cancellation);

        // New data may well hold the rows of the run's out-of-time files, whose metrics would then flatter the model.
        var later = recipe.OutOfTime.Count > 0 || recipe.Data is not null || stored is null
            ? await Task.WhenAll(recipe.OutOfTime.Select(name => ReadAsync(name, cancellation)))
            : await stored.ReadOutOfTimeAsync(cancellation);
        return new TrainingData(recipe, main, later);
    }

    private static Task<DataContent> ReadAsync(string name, CancellationToken cancellation) =>
        Input.ReadAsync(name, file => new DataContent(file.Source, DataFile.ReadAll(file.Path)), cancellation);

    private Recipe Override(Recipe recipe, Invocation call) => recipe with
    {
        Data = call.Get(data) ?? recipe.Data,
        OutOfTime = call.Get(outOfTime) is [_, ..] files ? files : recipe.OutOfTime,
        Reading = Override(recipe.Reading, call),
        Training = training.Override(recipe.Training, call),
    };

    private TableOptions Override(TableOptions recipe, Invocation call)
    {
        IReadOnlyList<string> Either(Option<string[]> flag, IReadOnlyList<string> otherwise) =>
            call.Get(flag) is [_, ..] ? call.GetList(flag) : otherwise;

        var given = dataFile.Read(call);
        return recipe with
        {
            Filter = call.Get(filter) ?? recipe.Filter,
            Include = Either(include, recipe.Include),
            Exclude = Either(exclude, recipe.Exclude),
            Categorical = Either(categorical, recipe.Categorical),
            Separator = given.Separator ?? recipe.Separator,
            DecimalMark = given.DecimalMark ?? recipe.DecimalMark,
            Encoding = given.Encoding ?? recipe.Encoding,
            Sheet = given.Sheet ?? recipe.Sheet,
        };
    }
}

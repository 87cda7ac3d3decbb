using System.CommandLine;
using Serving.Inference.Schema;
using Serving.Lifecycle.Recipes;
using Serving.Training;
using Serving.Training.Search;

namespace Serving.Cli.Training;

/// <summary>The flags that say how to train. Each one that is given overrides the recipe.</summary>
internal sealed class RecipeFlags
{
    private readonly Option<string> target = Flag<string>("--target", "COLUMN", "The column to predict");
    private readonly Option<Algorithm?> algorithm = Choices.Option<Algorithm>("--algorithm", "By default, forest");
    private readonly Option<TrainingTask?> task = Choices.Option<TrainingTask>("--task", "By default, inferred");
    private readonly Option<string[]> settings = Flag<string[]>("--set", "NAME=VALUE", "A setting, such as trees=300");
    private readonly Option<string[]> split = Flag<string[]>("--split", "A,B,C", "Train, validation and test shares");
    private readonly Option<int?> seed = Flag<int?>("--seed", "N", "Seeds every random choice");
    private readonly Option<bool?> refit = new("--refit") { Description = "Fit the final model on every row" };
    private readonly Option<bool> noReports = new("--no-reports") { Description = "Skip the page and the workbook" };
    private readonly Option<string> positiveClass = Flag<string>("--positive-class", "LABEL", "By default, the second");

    private readonly Option<string> threshold =
        Flag<string>("--threshold", "P", "A probability, or f1, accuracy or ks to choose one");

    private readonly Option<int?> trials = Flag<int?>("--trials", "N", "Search settings with this many trials");
    private readonly Option<int?> seconds = Flag<int?>("--seconds", "N", "Search for about this long");
    private readonly Option<int?> folds = Flag<int?>("--folds", "N", "Judge trials on folds, not the validation rows");
    private readonly Option<SearchMethod?> method = Choices.Option<SearchMethod>("--search", "By default, tpe");
    private readonly Option<string> metric = Flag<string>("--metric", "NAME", "What a search and auto compare by");

    private readonly Option<SelectionRule?> selection =
        Choices.Option<SelectionRule>("--selection", "How auto ranks its models. By default, best");

    public Symbol[] All =>
    [
        target, algorithm, task, settings, split, seed, refit, positiveClass, threshold, trials, seconds, folds, method,
        metric, selection, noReports,
    ];

    public static Option<T> Flag<T>(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    public TrainingOptions Override(TrainingOptions recipe, Invocation call)
    {
        var options = recipe with
        {
            Target = call.Get(target) ?? recipe.Target,
            Algorithm = call.Get(algorithm) ?? recipe.Algorithm,
            Task = call.Get(task) ?? recipe.Task,
            Settings = WithAssignments(recipe.Settings, call.GetList(settings)),
            Split = ReadSplit(call.GetList(split)) ?? recipe.Split,
            Seed = call.Get(seed) ?? recipe.Seed,
            Refit = call.Get(refit) ?? recipe.Refit,
            Reports = recipe.Reports && !call.Get(noReports),
            PositiveClass = call.Get(positiveClass) ?? recipe.PositiveClass,
            Search = OverrideSearch(recipe.Search, call),
            Metric = call.Get(metric) ?? recipe.Metric,
            Selection = call.Get(selection) ?? recipe.Selection,
        };
        return call.Get(threshold) is { } text ? options.WithThreshold(text) : options;
    }

    private SearchOptions? OverrideSearch(SearchOptions? recipe, Invocation call)
    {
        if (recipe is null && (call.Get(trials), call.Get(seconds), call.Get(method)) is (null, null, null))
        {
            return call.Get(folds) is null ? null : throw new UsageException(
                "--folds says how a search judges its trials. Add --trials, or for a stack use --set folds=N.");
        }

        recipe ??= new SearchOptions();
        return recipe with
        {
            Method = call.Get(method) ?? recipe.Method,
            Trials = call.Get(trials) ?? recipe.Trials,
            Time = call.Get(seconds) is { } time ? TimeSpan.FromSeconds(time) : recipe.Time,
            Folds = call.Get(folds) ?? recipe.Folds,
        };
    }

    private static SplitShares? ReadSplit(string[] shares) =>
        Array.ConvertAll(shares, ReadShare) switch
        {
            [] => null,
            [var train, var validation] => new(train, validation, 0),
            [var train, var validation, var test] => new(train, validation, test),
            _ => throw new UsageException("--split takes two or three shares, as in 0.7,0.2,0.1."),
        };

    private static double ReadShare(string text) => CellText.TryParseNumber(text, out var share)
        ? share
        : throw new UsageException($"--split takes shares such as 0.7, not {UserText.Quote(text)}.");

    private static Dictionary<string, string> WithAssignments(
        IReadOnlyDictionary<string, string> recipe, string[] assignments)
    {
        var settings = recipe.ToDictionary();
        foreach (var assignment in assignments)
        {
            if (assignment.Split('=', 2, StringSplitOptions.TrimEntries) is not [var setting, var value])
            {
                throw new UsageException($"--set takes NAME=VALUE, not {UserText.Quote(assignment)}.");
            }

            settings[setting] = value;
        }

        return settings;
    }
}

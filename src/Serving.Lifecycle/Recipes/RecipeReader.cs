using System.Globalization;
using Serving.Inference;
using Serving.Registry;
using Serving.Stores;
using Serving.Tables;
using Serving.Training;
using Serving.Training.Search;
using YamlDotNet.Core;
using YamlDotNet.RepresentationModel;

namespace Serving.Lifecycle.Recipes;

/// <summary>Reads a recipe from YAML. docs/recipes.md lists the keys.</summary>
public static class RecipeReader
{
    /// <summary>The paths in the file are taken from its own folder.</summary>
    public static Recipe ReadFile(string path)
    {
        using var text = new StreamReader(DataFile.Open(path));
        var recipe = Read(text.ReadToEnd());
        string Locate(string name) =>
            StoreUrl.IsUrl(name) ? name : Path.Combine(Path.GetDirectoryName(path) ?? "", name);
        return recipe with
        {
            Data = recipe.Data is null ? null : Locate(recipe.Data),
            OutOfTime = [.. recipe.OutOfTime.Select(Locate)],
        };
    }

    public static Recipe Read(string yaml) => RecipeSection.Read(Parse(yaml), top =>
    {
        var recipe = new Recipe
        {
            Name = top.Text("name"),
            Stage = top.Choice<Stage>("stage") ?? Stage.None,
            Training = ReadTraining(top),
        };
        return top.Section("data", data => WithData(recipe, data)) ?? recipe;
    });

    /// <summary>Sets a threshold from a probability, or from the name of the metric to choose one for.</summary>
    public static TrainingOptions WithThreshold(this TrainingOptions options, string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var threshold)
            ? options with { Threshold = threshold, ThresholdMetric = null }
            : options with { Threshold = null, ThresholdMetric = text };

    private static YamlNode Parse(string yaml)
    {
        // What a decoder puts for bytes that it cannot read. In a filter, it would match nothing without a word.
        if (yaml.IndexOf('\uFFFD') is >= 0 and var undecodable)
        {
            throw new InvalidInputException(
                $"Line {yaml.AsSpan(0, undecodable).Count('\n') + 1} of the recipe is not UTF-8. Save it as UTF-8.");
        }

        RecipeLimits.Check(yaml);
        var stream = new YamlStream();
        try
        {
            stream.Load(new StringReader(yaml));
        }
        catch (YamlException error)
        {
            var (first, last) = (error.Start.Line, error.End.Line);
            var lines = last > first ? $"Lines {first} to {last}" : $"Line {first}";
            throw new InvalidInputException($"{lines} of the recipe: {error.Message}", error);
        }
        catch (Exception error) when (error is InvalidOperationException or ArgumentException)
        {
            throw new InvalidInputException("The recipe is not YAML. Check its brackets and indentation.", error);
        }

        return stream.Documents is [var only]
            ? only.RootNode
            : throw new InvalidInputException("The recipe must be one YAML document, with keys such as 'target:'.");
    }

    private static Recipe WithData(Recipe recipe, RecipeSection data) => recipe with
    {
        Data = data.Text("path"),
        OutOfTime = data.Texts("out_of_time"),
        Reading = new TableOptions
        {
            Filter = data.Text("filter"),
            Include = data.Texts("include"),
            Exclude = data.Texts("exclude"),
            Categorical = data.Texts("categorical"),
            Separator = data.Character("separator"),
            DecimalMark = data.Character("decimal"),
            Encoding = data.Text("encoding"),
            Sheet = data.Text("sheet"),
        },
    };

    private static TrainingOptions ReadTraining(RecipeSection top)
    {
        var options = new TrainingOptions
        {
            Target = top.Text("target") ?? "",
            Task = top.Choice<TrainingTask>("task"),
            PositiveClass = top.Text("positive_class"),
            Algorithm = top.Choice<Algorithm>("algorithm") ?? Algorithm.Forest,
            Settings = top.Section("settings", each => each.Keys.ToDictionary(key => key, key => each.Text(key) ?? ""))
                ?? [],
            Split = top.Section("split", ReadSplit) ?? new(),
            Search = top.Section("search", ReadSearch),
            Metric = top.Text("metric"),
            Candidates = top.Choices<Algorithm>("candidates"),
            Selection = top.Choice<SelectionRule>("selection") ?? SelectionRule.Best,
            SelectionSplit = top.Text("selection_split"),
            Seed = top.WholeNumber("seed") ?? 0,
            Refit = top.Boolean("refit") ?? false,
            Reports = top.Boolean("reports") ?? true,
        };
        return top.Text("threshold") is { } threshold ? options.WithThreshold(threshold) : options;
    }

    private static SplitShares ReadSplit(RecipeSection split) =>
        new(split.Number("train") ?? 0, split.Number("validation") ?? 0, split.Number("test") ?? 0);

    private static SearchOptions ReadSearch(RecipeSection search) => new()
    {
        Method = search.Choice<SearchMethod>("method") ?? SearchMethod.Tpe,
        Trials = search.WholeNumber("trials"),
        Time = search.WholeNumber("seconds") is { } seconds ? TimeSpan.FromSeconds(seconds) : null,
        Folds = search.WholeNumber("folds"),
        Ranges = search.Section("ranges", ranges => ranges.Keys.Select(name => ReadRange(ranges, name)).ToList()) ?? [],
    };

    private static SettingRange ReadRange(RecipeSection ranges, string name) =>
        ranges.Node(name) is YamlMappingNode node
            ? RecipeSection.Read(node, interval => ReadInterval(interval, name))
                ?? throw RecipeSection.Mistake(node, "A range needs both min and max, or is a list of values.")
            : new ValueList(name, ranges.Texts(name));

    // The ends say whether the values are whole: 1 to 10 are, and 1.0 to 10 are not.
    private static Interval? ReadInterval(RecipeSection interval, string name)
    {
        var isWhole = int.TryParse(interval.Text("min"), out _) && int.TryParse(interval.Text("max"), out _);
        var (isLog, steps) = (interval.Boolean("log") ?? false, interval.WholeNumber("steps"));
        return (interval.Number("min"), interval.Number("max")) is ({ } min, { } max)
            ? new Interval(name, min, max, isWhole, isLog) { Steps = steps ?? Interval.DefaultSteps }
            : null;
    }
}

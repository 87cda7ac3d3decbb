using System.Text;
using Serving.Inference;
using Serving.Lifecycle.Recipes;
using Serving.Registry;
using Serving.Training;
using Serving.Training.Search;

namespace Serving.Lifecycle.Tests.Recipes;

public sealed class RecipeTests
{
    internal const string Whole = """
        name: churn
        stage: staging
        target: "no"
        threshold: f1
        data:
          path: data/churn.csv
          out_of_time: later.csv
          filter: 'sex == "m" # not a comment'
          exclude: [007, "*_id", "null"]
          separator: tab
          decimal: ","
        algorithm: boosting
        settings: { leaves: 8 }
        split: { train: 0.8, test: 0.2 }
        search:
          method: grid
          folds: 5
          ranges:
            trees: [10, 20]
            leaf_size: { min: 2, max: 50, log: true }
            learning_rate: { min: 0.1, max: 1, steps: 4 }
        """;

    [Fact]
    public void ARecipeIsReadWithItsPathsTakenFromItsFolder()
    {
        using var folder = new TemporaryFolder();

        var recipe = RecipeReader.ReadFile(folder.Write("churn.yaml", Whole));

        Assert.Equal(("churn", Stage.Staging), (recipe.Name, recipe.Stage));
        Assert.Equal([folder.PathOf("data/churn.csv"), folder.PathOf("later.csv")], [recipe.Data, .. recipe.OutOfTime]);
        Assert.Equal(('\t', ','), (recipe.Reading.Separator, recipe.Reading.DecimalMark));
        var training = recipe.Training;
        Assert.Equal(("no", "f1", Algorithm.Boosting), (training.Target, training.ThresholdMetric, training.Algorithm));
        Assert.Equal((new SplitShares(0.8, 0, 0.2), 5), (training.Split, training.Search!.Folds));
        Assert.Equal(["10", "20"], Assert.IsType<ValueList>(training.Search.Ranges[0]).Values);
        Assert.Equal(new Interval("leaf_size", 2, 50, IsWhole: true, IsLog: true), training.Search.Ranges[1]);
        Assert.Equal(new Interval("learning_rate", 0.1, 1, IsWhole: false) { Steps = 4 }, training.Search.Ranges[2]);
    }

    [Fact]
    public void ASeparatorIsSpeltAsOnTheCommandLine() =>
        Assert.Equal('\t', RecipeReader.Read(@"data: {separator: '\t'}").Reading.Separator);

    [Fact]
    public void AResolvedRecipeKeepsUsersTextAsText()
    {
        var recipe = RecipeReader.Read(Whole);

        var again = RecipeReader.Read(ResolvedRecipeWriter.Write(recipe));

        Assert.Equivalent(recipe.Reading, again.Reading, strict: true);
        Assert.Equivalent(recipe.Training with { Search = null }, again.Training, strict: true);
    }

    [Theory]
    [InlineData("null")]
    [InlineData("~")]
    public void NullIsNoValueUnlessItIsQuoted(string word)
    {
        var recipe = RecipeReader.Read($"target: '{word}'\npositive_class: {word}\nsearch: {word}");

        var again = RecipeReader.Read(ResolvedRecipeWriter.Write(recipe)).Training;

        Assert.Equal((word, null, null), (again.Target, again.PositiveClass, recipe.Training.Search));
    }

    [Fact]
    public void ARecipeInACodePageIsRefused()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder.PathOf("a.yaml"), "target: y\ndata: { filter: city != 'Köln' }", Encoding.Latin1);

        var error = Assert.Throws<InvalidInputException>(() => RecipeReader.ReadFile(folder.PathOf("a.yaml")));

        Assert.StartsWith("Line 2 of the recipe is not UTF-8", error.Message);
    }

    [Theory]
    [InlineData("name: a\ndata:\n  path: b\n\tsheet: c", "4 of the recipe")]
    [InlineData("target: y\nalgoritm: forest", "Line 2 of the recipe: There is no key 'algoritm'. Did you mean")]
    [InlineData("search:\n  trials: 5\n  fold: 3", "Line 3 of the recipe: There is no key 'fold'")]
    [InlineData("search:\n  ranges:\n    trees: {min: 1, top: 9}", "Line 3 of the recipe: There is no key 'top'")]
    [InlineData("search:\n  ranges:\n    trees: {min: 1}", "Line 3 of the recipe: A range needs both")]
    [InlineData("\nseed: 1.5", "Line 2 of the recipe: Expected a whole number, not '1.5'")]
    [InlineData("split:\n  train: 0,8", "Line 2 of the recipe: Expected a number, not '0,8'")]
    [InlineData("algorithm: svm", "Line 1 of the recipe: Expected one of linear")]
    [InlineData("seed: 1\nseed: 2", "Line 2 of the recipe")]
    [InlineData("data: churn.csv", "Line 1 of the recipe: Expected keys and values")]
    [InlineData("target: [", "recipe")]
    [InlineData("", "one YAML document")]
    public void AMistakeIsReportedWithItsLine(string yaml, string message) =>
        Assert.Contains(message, Assert.Throws<InvalidInputException>(() => RecipeReader.Read(yaml)).Message);
}

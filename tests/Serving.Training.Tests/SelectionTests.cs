using Serving.Inference;
using Serving.Training.Evaluation;
using Serving.Training.Search;
using Serving.Training.Selection;
using static Serving.Training.Tests.Examples;

namespace Serving.Training.Tests;

public class SelectionTests
{
    private static readonly string[] Splits = ["train", "validation", "test", "oot1", "oot2"];

    private static readonly Dictionary<string, double[]> KsBySplit = new()
    {
        ["logistic"] = [37.19, 37.31, 32.19, 36.49, 36.49],
        ["forest"] = [50.57, 50.48, 44.3, 49.99, 49.99],
        ["network"] = [55.5, 54.43, 46.58, 54.43, 54.43],
        ["boosting"] = [59.46, 55.95, 47.22, 57.51, 57.51],
    };

    [Theory]
    [InlineData(SelectionRule.Stable, "train", "network forest logistic boosting")]
    [InlineData(SelectionRule.Best, "validation", "boosting network forest logistic")]
    public void ModelsAreRankedByTheRule(SelectionRule rule, string split, string expected)
    {
        var ranked = new Standings(new Objective("ks"), split, rule)
            .Rank(KsBySplit.Keys, model => Splits.Zip(KsBySplit[model]).ToDictionary());
        Assert.Equal(expected, string.Join(' ', ranked));
    }

    [Theory]
    [InlineData("roc_auc", 0.8, 0.829, 0.769)]
    [InlineData("rmse", 50_000, 48_600, 51_600)]
    public void AnErrorInTheTargetsUnitsHasARelativeMargin(string metric, double from, double near, double far)
    {
        Assert.False(new Objective(metric).Strays(near, from));
        Assert.True(new Objective(metric).Strays(far, from));
    }

    [Theory]
    [InlineData(TrainingTask.Regression, "rmse")]
    [InlineData(TrainingTask.Multiclass, "log_loss")]
    public void AutoRanksEverySuitableAlgorithm(TrainingTask task, string metric)
    {
        var options = Options(Algorithm.Auto, "forest.trees=5 boosting.trees=20 stack.folds=2");

        var champion = Trainer.Train(Learnable(task, rows: 150), options);

        var ranked = champion.RunnersUp.Prepend(champion).ToList();
        Assert.Equal(6, ranked.DistinctBy(result => result.Algorithm).Count());
        Assert.Equal(
            ranked.Select(result => result.Metric(metric)).Order(), ranked.Select(result => result.Metric(metric)));
        Assert.Equal("5", ranked.Single(result => result.Algorithm == Algorithm.Forest).Settings["trees"]);
    }

    [Fact]
    public void AnAlgorithmsOwnRangeOverridesASharedOne()
    {
        SettingRange[] ranges = [new ValueList("max_depth", ["2"]), new ValueList("tree.max_depth", ["5"])];
        var options = Options(Algorithm.Auto, "forest.trees=5") with
        {
            Candidates = [Algorithm.Tree, Algorithm.Forest],
            Search = new() { Ranges = ranges },
        };

        var champion = Trainer.Train(Learnable(TrainingTask.Binary), options);

        var results = champion.RunnersUp.Prepend(champion).OrderBy(result => result.Algorithm);
        Assert.Equal(["5", "2"], results.Select(result => result.Settings["max_depth"]));
    }

    [Fact]
    public void ACandidateWithNothingLeftToSearchIsTrainedAsGiven()
    {
        var options = Options(Algorithm.Auto, "linear.l2=1") with
        {
            Candidates = [Algorithm.Linear, Algorithm.Tree],
            Search = new() { Trials = 2 },
        };

        var champion = Trainer.Train(Learnable(TrainingTask.Regression), options);

        var results = champion.RunnersUp.Prepend(champion).OrderBy(result => result.Algorithm);
        Assert.Equal([0, 2], results.Select(result => result.Trials.Length));
    }

    [Fact]
    public void ASettingForNoCandidateIsRefused() => Assert.Contains(
        "'forrest.trees' is for none",
        Assert.Throws<InvalidInputException>(
            () => Trainer.Train(Learnable(TrainingTask.Binary), Options(Algorithm.Auto, "forrest.trees=5"))).Message);
}

using System.Globalization;
using Serving.Inference;
using Serving.Inference.Files;
using Serving.Training.Search;
using static Serving.Training.Tests.Examples;

namespace Serving.Training.Tests;

public class SearchTests
{
    private static readonly Interval Depths = new("max_depth", 1, 6, IsWhole: true);

    [Theory]
    [InlineData(SearchMethod.Tpe, 3)]
    [InlineData(SearchMethod.Random, null)]
    public void ASeedRepeatsASearchOnAnyNumberOfThreads(SearchMethod method, int? folds)
    {
        var options = Options(Algorithm.Forest) with { Search = new() { Method = method, Trials = 18, Folds = folds } };
        var table = Learnable(TrainingTask.Binary, rows: 120);

        var one = Trainer.Train(table, options with { MaxThreads = 1 });
        var five = Trainer.Train(table, options with { MaxThreads = 5 });

        Assert.Equal(18, one.Trials.Length);
        Assert.Equal(one.Trials.Select(Show), five.Trials.Select(Show));
        Assert.Equal(ModelFile.Write(one.Model), ModelFile.Write(five.Model));
        Assert.All(one.Trials, trial => Assert.True(
            (Number(trial, "max_depth"), Number(trial, "trees"), Number(trial, "max_bins"))
                is ( >= 2 and <= 10, >= 10 and <= 300, >= 26 and <= 78)));
    }

    [Fact]
    public void AGridTriesEachPointOnceAndTheBestIsTrained()
    {
        SettingRange[] ranges = [Depths, new ValueList("leaf_size", ["2", "60"])];
        var options = Options() with { Search = new() { Method = SearchMethod.Grid, Ranges = ranges } };

        var result = Trainer.Train(Learnable(TrainingTask.Regression), options);

        Assert.Equal(
            ["2 1", "2 4", "2 6", "60 1", "60 4", "60 6"],
            result.Trials.Select(trial => string.Join(' ', trial.Settings.Values)).Order(StringComparer.Ordinal));
        Assert.Equal(("6", "2"), (result.Settings["max_depth"], result.Settings["leaf_size"]));
        Assert.Equal(result.Trials.Min(trial => trial.Value), result.Metric("rmse"));
    }

    [Theory]
    [InlineData(10, 1000, true, 3, "10 100 1000")]
    [InlineData(1, 64, true, 7, "1 2 4 8 16 32 64")]
    [InlineData(100, 500, false, 5, "100 200 300 400 500")]
    public void AGridOfWholeNumbersIsEvenlySpaced(int min, int max, bool isLog, int steps, string expected)
    {
        var range = new Interval("trees", min, max, IsWhole: true, isLog) { Steps = steps };

        Assert.Equal(expected, string.Join(' ', range.Grid.Select(range.ValueAt)));
    }

    [Theory]
    [InlineData("", "top.leaf_size top.max_depth")]
    [InlineData("top=logistic", "top.l2")]
    public void AStacksDefaultRangesAreThoseOfItsTop(string settings, string searched)
    {
        var options = Options(Algorithm.Stack, $"bases=tree folds=2 {settings}") with { Search = new() { Trials = 2 } };

        var result = Trainer.Train(Learnable(TrainingTask.Binary, rows: 100), options);

        Assert.Equal(searched, string.Join(' ', result.BestTrial!.Settings.Keys));
    }

    [Fact]
    public void ASearchEndsWithItsSpaceOrItsTime()
    {
        var table = Learnable(TrainingTask.Regression);
        int Trials(SearchOptions search) => Trainer.Train(table, Options() with { Search = search }).Trials.Length;

        Assert.Equal(6, Trials(new() { Trials = 50, Ranges = [Depths] }));
        Assert.Equal(4, Trials(new() { Time = TimeSpan.FromTicks(1) }));
    }

    [Fact]
    public void TpeGetsCloserToAnOptimumThanRandomSearch()
    {
        SettingRange[] ranges = [.. "abc".Select(name => new Interval($"{name}", 0, 1, IsWhole: false))];
        static double Loss(double[] at) => Math.Abs(at[0] - 0.2) + Math.Abs(at[1] - 0.9) + Math.Abs(at[2] - 0.5);
        double Best(SearchMethod method, int seed)
        {
            var proposer = new Proposer(method, ranges, new SeededRandom(seed));
            var tried = new List<double[]>();
            while (tried.Count < 48)
            {
                double[][] ranked = [.. tried.OrderBy(Loss)];
                tried.AddRange(Enumerable.Range(0, 4).Select(_ => proposer.Next(ranked)!.Position));
            }

            return tried.Min(Loss);
        }

        double Mean(SearchMethod method) => Enumerable.Range(0, 20).Average(seed => Best(method, seed));
        Assert.InRange(Mean(SearchMethod.Tpe), 0, 0.6 * Mean(SearchMethod.Random));
    }

    [Theory]
    [InlineData("max_dept", 1, 5, "did you mean 'max_depth'?")]
    [InlineData("max_bins", 2, 900, "max_bins must be a whole number from 2 to 256")]
    [InlineData("max_depth", 5, 1, "a min below its max")]
    public void ABadRangeIsRefusedBeforeAnyTrial(string name, double min, double max, string cause)
    {
        var options = Options() with { Search = new() { Ranges = [new Interval(name, min, max, IsWhole: true)] } };
        var error = Assert.Throws<InvalidInputException>(
            () => Trainer.Train(Learnable(TrainingTask.Binary), options, cancellation: new(canceled: true)));
        Assert.Contains(cause, error.Message);
    }

    private static string Show(Trial trial) => $"{string.Join(' ', trial.Settings)} {trial.Value}";

    private static double Number(Trial trial, string name) =>
        double.Parse(trial.Settings[name], CultureInfo.InvariantCulture);
}

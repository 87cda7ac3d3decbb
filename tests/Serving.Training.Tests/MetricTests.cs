using Serving.Training.Evaluation;

namespace Serving.Training.Tests;

/// <summary>The expected values are scikit-learn 1.2.1's.</summary>
public class MetricTests
{
    [Theory]
    [InlineData(1, 0.5, 0.6, 0.7, 1.65)]
    [InlineData(0, 0.6, 0.5, 0.7158730158730159, 11.0 / 9)]
    public void MatchesForTwoClassesWithTiedScores(
        int positiveClass, double precision, double recall, double prAuc, double lift)
    {
        double[] truth = [0, 0, 1, 1, 0, 1, 0, 1, 1, 0, 0];
        double[] scores = [0.1, 0.4, 0.4, 0.8, 0.8, 0.8, 0.3, 0.3, 0.9, 0.6, 0.6];
        double[][] probabilities = [[.. scores.Select(score => 1 - score)], scores];

        AssertMetrics(
            new ScoredRows(truth, [.. scores.Select(score => Math.Round(score))], probabilities, positiveClass),
            ("roc_auc", 0.7),
            ("pr_auc", prAuc),
            ("accuracy", 0.5454545454545454),
            ("log_loss", 0.6442537830937543),
            ("precision", precision),
            ("recall", recall),
            ("f1", 0.5454545454545454),
            ("ks", 43.333333333333336),
            ("lift", lift));
    }

    [Fact]
    public void ARankingThatIsBackwardsHasNoKs()
    {
        double[][] probabilities = [[0.1, 0.2, 0.8, 0.9], [0.9, 0.8, 0.2, 0.1]];

        var split = new SplitResult("test", new ScoredRows([0, 0, 1, 1], [1, 1, 0, 0], probabilities, 1));

        Assert.Equal((0, 0), (split["roc_auc"], split["ks"]));
    }

    [Fact]
    public void MatchesMacroAveragesForThreeClasses()
    {
        double[][] probabilities =
        [
            [0.7, 0.5, 0.2, 0.2, 0.5, 0.1, 0.2, 0.25],
            [0.2, 0.25, 0.5, 0.5, 0.25, 0.2, 0.5, 0.25],
            [0.1, 0.25, 0.3, 0.3, 0.25, 0.7, 0.3, 0.5],
        ];

        AssertMetrics(
            new ScoredRows([0, 0, 0, 1, 1, 2, 2, 2], [0, 0, 1, 1, 0, 2, 1, 2], probabilities, 0),
            ("roc_auc", 0.7888888888888889),
            ("pr_auc", 0.6328042328042328),
            ("accuracy", 0.625),
            ("log_loss", 0.8740620634296534),
            ("precision", 0.6666666666666666),
            ("recall", 0.611111111111111),
            ("f1", 0.6222222222222222));
    }

    [Fact]
    public void MatchesForARegression() => AssertMetrics(
        new ScoredRows([3, -0.5, 2, 7, 2], [2.5, 0, 2, 8, 4.25], [], 0),
        ("rmse", 1.14564392373896),
        ("mse", 1.3125),
        ("mae", 0.85),
        ("r2", 0.7797818791946309));

    [Fact]
    public void DecilesKeepTiesTogetherAndCoverEveryRow()
    {
        double[] scores = [.. Enumerable.Range(0, 20).Select(row => row < 4 ? 0.9 : (20 - row) / 100.0)];
        double[] truth = [1, 1, 1, 0, 1, .. new double[15]];
        var split = new SplitResult("test", new(truth, [1, 1, 1, 1, .. new double[16]], [scores, scores], 1));

        var deciles = split.Rank()!.Deciles();

        Assert.Equal([1, 3, 4, 5, 6, 7, 8, 9, 10], deciles.Select(decile => decile.Number));
        Assert.Equal(new Decile(1, 0.9, Positives: 3, Negatives: 1, Ks: 68.75, Lift: 3.75), deciles[0]);
        Assert.Equal((20, 0), (deciles.Sum(decile => decile.Positives + decile.Negatives), deciles[^1].Ks));
        Assert.Equal([[15, 1], [1, 3]], split.Confusion());
    }

    [Theory]
    [InlineData("f1", 0.25)]
    [InlineData("accuracy", 0.85)]
    [InlineData("ks", 0.25)]
    public void AThresholdIsChosenBetweenTwoScores(string metric, double expected)
    {
        double[] scores = [0.9, 0.8, 0.7, 0.4, 0.3, 0.2, 0.15, 0.1, 0.05];
        var rows = new ScoredRows([1, 0, 0, 1, 1, 0, 0, 0, 0], [], [scores, scores], 1);
        Assert.Equal(expected, Thresholds.Choose(rows, metric), 1e-12);
    }

    [Fact]
    public void KeepsTheLogLossOfACertainMistakeFinite()
    {
        var metrics = Metrics.Measure(new ScoredRows([0, 1], [1, 1], [[0, 0], [1, 1]], 1));

        Assert.Equal(18.021826694558577, metrics.Single(metric => metric.Name == "log_loss").Value, 1e-12);
    }

    [Fact]
    public void LeavesR2UndefinedForAConstantTruth() =>
        Assert.Equal(new Metric("r2", double.NaN), Metrics.Measure(new([0.1, 0.1, 0.1], [0, 0, 1], [], 0))[^1]);

    private static void AssertMetrics(ScoredRows rows, params (string Name, double Value)[] expected)
    {
        var metrics = Metrics.Measure(rows);
        Assert.Equal(expected.Select(metric => metric.Name), metrics.Select(metric => metric.Name));
        Assert.All(expected.Zip(metrics), pair => Assert.Equal(pair.First.Value, pair.Second.Value, 1e-12));
    }
}

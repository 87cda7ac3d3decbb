using Serving.Inference;
using Serving.Tables;
using static Serving.Training.Tests.Examples;

namespace Serving.Training.Tests;

public class SplitAndColumnTests
{
    private static readonly Table Binary = Learnable(TrainingTask.Binary);

    [Theory]
    [InlineData(Algorithm.Logistic)]
    [InlineData(Algorithm.Forest)]
    [InlineData(Algorithm.Boosting)]
    [InlineData(Algorithm.Mlp)]
    [InlineData(Algorithm.Stack)]
    public void ThreePositivesInTwoHundredRowsStillTrain(Algorithm algorithm)
    {
        var table = TableOf(
            Numbers("x", Rows(200, row => row % 7 * 1.5)), Texts("y", Rows(200, row => row < 3 ? "yes" : "no")));

        var result = Trainer.Train(table, Options(algorithm));

        Assert.All(result.Splits, split => Assert.Equal(1, split.Actual.Sum()));
        Assert.Equal(double.NaN, result.Metric("precision"));
    }

    [Fact]
    public void AnOutOfTimeTableIsMatchedByNameAndLabel()
    {
        var columns = Binary.Columns;
        var flipped = Texts("y", columns[3].Values.Select(value => value == 0 ? "YES" : "NO"));

        var result = Trainer.Train(
            Binary, Options(), outOfTime: [TableOf([.. columns.Reverse()]), TableOf([.. columns[..3], flipped])]);

        Assert.Equal(["train", "validation", "test", "oot1", "oot2"], result.Splits.Select(split => split.Name));
        Assert.InRange(result.Splits[3]["roc_auc"], 0.95, 1);
        Assert.Equal(1 - result.Splits[3]["roc_auc"], result.Splits[4]["roc_auc"], 1e-12);
        var error = Assert.Throws<InvalidInputException>(
            () => Trainer.Train(Binary, Options(), outOfTime: [TableOf([.. columns[1..]])]));
        Assert.Matches("Out-of-time file 1: .*'size'", error.Message);
    }

    [Theory]
    [InlineData(0.7, 0.2, 0.2)]
    [InlineData(1, 0, 0)]
    [InlineData(0.5, double.NaN, 0.5)]
    public void SharesMustAddUpAndHoldSomethingOut(double train, double validation, double test) => Assert.Contains(
        "add up to 1",
        Assert.Throws<InvalidInputException>(
            () => Trainer.Train(Binary, Options() with { Split = new(train, validation, test) })).Message);

    [Fact]
    public void AThresholdChosenOnValidationRowsIsStoredAndSurvivesARefit()
    {
        var options = Options(Algorithm.Logistic, "l2=300");

        var chosen = Trainer.Train(Binary, options with { ThresholdMetric = "accuracy" });
        var refitted = Trainer.Train(Binary, options with { ThresholdMetric = "accuracy", Refit = true });

        Assert.True(chosen.Metric("accuracy") > Trainer.Train(Binary, options).Metric("accuracy"));
        Assert.Equal(chosen.Model.Output.Threshold!.Value, refitted.Model.Output.Threshold);
    }

    [Theory]
    [InlineData("yes")]
    [InlineData("no")]
    public void TheMetricsAtAChosenThresholdAreThoseOfTheStoredModel(string positiveClass)
    {
        var options = Options(Algorithm.Logistic, "l2=300") with { PositiveClass = positiveClass };

        var chosen = Trainer.Train(Binary, options with { ThresholdMetric = "f1" });
        var given = Trainer.Train(Binary, options with { Threshold = chosen.Model.Output.Threshold });

        Assert.Equal(given.Splits.Select(split => split.Predicted), chosen.Splits.Select(split => split.Predicted));
    }

    [Fact]
    public void KeysDatesAndMostlyMissingColumnsAreLeftOutUnlessAskedFor()
    {
        TableColumn[] extra =
        [
            Numbers("CustomerId", Rows(400, row => 7.0 * row)),
            Numbers("paid", Rows(400, row => 7.0 * row)),
            Texts("joined", Rows(400, row => $"2020-01-{(row % 28) + 1:00} 09:30")),
            Texts("seen", Rows(400, row => $"{(row % 28) + 1}/3/2021")),
            Texts("release", Rows(400, row => $"1.{row % 9}.10")),
            Numbers("sparse", Rows(400, row => row % 5 == 0 ? row : double.NaN)),
            Numbers("quarter", Rows(400, row => row % 4 == 0 ? row : double.NaN)),
        ];
        var table = TableOf([.. Binary.Columns, .. extra]);

        IEnumerable<string> LeftOut(params string[] keep) =>
            Trainer.Train(table, Options() with { Keep = keep }).LeftOutColumns.Select(column => column.Name);
        Assert.Equal(["CustomerId", "joined", "seen", "sparse"], LeftOut());
        Assert.Equal(["joined", "seen"], LeftOut("customerid", "sparse"));
    }

    [Theory]
    [InlineData(TrainingTask.Binary)]
    [InlineData(TrainingTask.Multiclass)]
    [InlineData(TrainingTask.Regression)]
    public void AColumnThatGivesTheTargetAwayDrawsAWarning(TrainingTask task)
    {
        var table = Learnable(task);
        var leak = Numbers(
            "refund", table.Columns[^1].Values.Select((value, row) => Math.Exp(value + (row % 5 / 100.0))));

        var warnings = Trainer.Train(TableOf([.. table.Columns, leak]), Options()).Warnings;

        Assert.StartsWith(
            "'refund' alone", Assert.Single(warnings, warning => warning.Contains("gives the target away")));
    }
}

using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Tables;
using Serving.Training.Data;
using static Serving.Training.Tests.Examples;

namespace Serving.Training.Tests;

public class TargetTests
{
    private const int RowCount = 60;

    private static readonly TableColumn Feature = Numbers("x", Rows(RowCount, row => row % 7.0));

    [Theory]
    [InlineData("Yes|no", TrainingTask.Binary, "no|Yes")]
    [InlineData("True|False|true|NA", TrainingTask.Binary, "False|True")]
    [InlineData("1.0|0.0|?", TrainingTask.Binary, "0.0|1.0")]
    [InlineData("1|1.0|-1", TrainingTask.Binary, "-1|1")]
    [InlineData("10|9|2", TrainingTask.Multiclass, "2|9|10")]
    [InlineData("007|07|7", TrainingTask.Multiclass, "007|07|7")]
    [InlineData("None|Mild|Severe", TrainingTask.Multiclass, "Mild|None|Severe")]
    [InlineData("1.5|2|3", TrainingTask.Regression, "")]
    [InlineData("1|2|3|4|5|6|7|8|9|10|11", TrainingTask.Regression, "")]
    public void InfersTheTaskAndKeepsTheSpellingOfLabels(string cells, TrainingTask task, string labels)
    {
        var target = TargetReader.Read(TableOf(Feature, Cycle(cells)), Options());

        Assert.Equal((task, labels), (target.Task, string.Join('|', target.Labels)));
    }

    [Theory]
    [InlineData(InputType.Number, "0|1")]
    [InlineData(InputType.Boolean, "false|true")]
    public void ReadsClassesFromAColumnThatIsNotText(InputType type, string labels)
    {
        var column = new TableColumn("y", type, [.. Rows(RowCount, row => row % 2.0)]);

        var target = TargetReader.Read(TableOf(Feature, column), Options());

        Assert.Equal(labels, string.Join('|', target.Labels));
        Assert.Equal(column.Values, target.Values);
    }

    [Fact]
    public void ReadsAFewWholeNumbersAsQuantitiesWhenAskedOrForLinear()
    {
        foreach (var options in new[] { Options(Algorithm.Linear), Options() with { Task = TrainingTask.Regression } })
        {
            var target = TargetReader.Read(TableOf(Feature, Cycle("10|9|2")), options);

            Assert.Equal(TrainingTask.Regression, target.Task);
            Assert.Equal([10, 9, 2], target.Values[..3]);
        }
    }

    [Theory]
    [InlineData("yes", Algorithm.Tree, null, "only one class or value, 'yes'")]
    [InlineData("", Algorithm.Tree, null, "has a value in 0 rows")]
    [InlineData("a|b|||||||||||||||||||", Algorithm.Tree, null, "too few rows")]
    [InlineData("a|b", Algorithm.Linear, null, "Use --algorithm logistic")]
    [InlineData("1.5|2|3", Algorithm.Logistic, null, "Use --algorithm linear")]
    [InlineData("1|2|inf", Algorithm.Tree, null, "'y' holds Infinity in row 3")]
    [InlineData("1|2|many", Algorithm.Tree, TrainingTask.Regression, "holds text such as 'many'")]
    [InlineData("1|2|3|4|5|6|7|8|9|10|11|l2", Algorithm.Tree, null, "numbers, but also text such as 'l2'")]
    [InlineData("a|b|c", Algorithm.Tree, TrainingTask.Binary, "needs two classes, but the target 'y' has 3")]
    [InlineData("a|b", Algorithm.Tree, TrainingTask.Multiclass, "needs three or more classes")]
    public void RefusesATargetThatCannotBeLearnt(string cells, Algorithm algorithm, TrainingTask? task, string cause) =>
        AssertRefused(cause, Options(algorithm) with { Task = task }, Feature, Cycle(cells));

    [Fact]
    public void RefusesAnIdentifierAsTheTarget()
    {
        AssertRefused("looks like an identifier", Options(), Feature, Texts("y", Rows(RowCount, row => $"id{row}")));
        AssertRefused("looks like an identifier", Options(), Feature, Numbers("y", Rows(RowCount, row => row + 1.0)));
    }

    [Fact]
    public void FindsTheTargetInAnyLetterCase() => Assert.Equal(
        "y", Trainer.Train(TableOf(Feature, Cycle("a|b")), Options() with { Target = "Y" }).Model.Output.Target);

    [Fact]
    public void RefusesAnUnknownTargetWithTheNearestName()
    {
        AssertRefused("Did you mean 'y'?", Options() with { Target = "yy" }, Feature, Cycle("a|b"));
        AssertRefused("Its columns are 'x', 'y'.", Options() with { Target = "price" }, Feature, Cycle("a|b"));
    }

    [Fact]
    public void RefusesUnusableFeatures()
    {
        AssertRefused("no usable column", Options(), Cycle("a|b"));
        AssertRefused("'x': it has only one value", Options(), Numbers("x", new double[RowCount]), Cycle("a|b"));
        var infinite = Feature with { Values = Feature.Values.SetItem(4, double.NegativeInfinity) };
        AssertRefused("'x' holds -Infinity in row 5", Options(), infinite, Cycle("a|b"));
    }

    [Fact]
    public void RefusesADecisionRuleThatDoesNotFit()
    {
        AssertRefused("Choose one of 'a', 'b'.", Options() with { PositiveClass = "c" }, Feature, Cycle("a|b"));
        AssertRefused("cannot be NaN", Options() with { Threshold = double.NaN }, Feature, Cycle("a|b"));
        AssertRefused("need two classes", Options() with { Threshold = 0.5 }, Feature, Cycle("a|b|c"));
    }

    [Fact]
    public void SharesEveryClassBetweenTheParts()
    {
        int[] sizes = [50, 5, 2, 1];
        double[] classes = [.. sizes.SelectMany((size, label) => Enumerable.Repeat((double)label, size))];
        var target = new Target("y", TrainingTask.Multiclass, "", ["a", "b", "c", "d"], classes);

        var (train, validation, test) = RowSplits.Divide(target, new SplitShares(), new SeededRandom(0));
        var folds = RowSplits.Folds(new Dataset([], [], classes, 4), 5, new SeededRandom(0));

        int[] Count(int[] rows) => Statistics.CountCategories(Dataset.Pick(classes, rows), 4);
        Assert.Equal([35, 3, 1, 1], Count(train));
        Assert.Equal([10, 1, 1, 0], Count(validation));
        Assert.Equal([5, 1, 0, 0], Count(test));
        Assert.Equal(target.Rows, folds.SelectMany(fold => fold.HeldOut).Order());
        Assert.All(folds, fold => Assert.Equal([10, 1], Count(fold.HeldOut)[..2]));
        Assert.All(folds, fold => Assert.Equal(target.Rows.Except(fold.HeldOut), fold.Training));
    }

    private static TableColumn Cycle(string cells)
    {
        var texts = cells.Split('|');
        return Texts("y", Rows(RowCount, row => texts[row % texts.Length]));
    }

    private static void AssertRefused(string cause, TrainingOptions options, params TableColumn[] columns) =>
        Assert.Contains(
            cause, Assert.Throws<InvalidInputException>(() => Trainer.Train(TableOf(columns), options)).Message);
}

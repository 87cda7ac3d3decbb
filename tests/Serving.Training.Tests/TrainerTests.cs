using Serving.Inference;
using Serving.Inference.Drift;
using Serving.Inference.Files;
using Serving.Inference.Schema;
using Serving.Inference.Trees;
using Serving.Training.Data;
using static Serving.Training.Tests.Examples;

namespace Serving.Training.Tests;

public class TrainerTests
{
    [Fact]
    public void RecordsEverySettingAndDescribesTheInputs()
    {
        var options = Options(Algorithm.Forest, "trees=7") with { Seed = 3, PositiveClass = "NO", Threshold = 0.25 };

        var result = Trainer.Train(Learnable(TrainingTask.Binary), options);

        Assert.Equal(
            "algorithm=forest class_weight=none encode=target feature_fraction=0.3 fill_value=0 impute=median " +
            "leaf_size=5 max_bins=256 max_depth=30 positive_class=no positive_weight=1 " +
            "refit=false scale=none seed=3 split=0.7,0.2,0.1 target=y task=binary threshold=0.25 " +
            "top_features=0 trees=7",
            string.Join(' ', result.Parameters.Select(parameter => $"{parameter.Key}={parameter.Value}")));
        var (output, fields) = (result.Model.Output, result.Model.Schema.Fields);
        Assert.Equal(("y", 0, 0.25), (output.Target, output.PositiveClass, output.Threshold));
        Assert.Equal(["size", "colour", "noise"], fields.Select(field => field.Name));
        Assert.InRange(fields[0].Example, 4, 6);
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public void RefitsOnEveryRowButKeepsTheHeldOutMetrics()
    {
        var table = Learnable(TrainingTask.Regression);

        var plain = Trainer.Train(table, Options());
        var refitted = Trainer.Train(table, Options() with { Refit = true });

        Assert.Equal([280, 80, 40], refitted.Splits.Select(split => split.RowCount));
        Assert.Equal<Metric>(plain.HeldOut.Metrics, refitted.HeldOut.Metrics);
        Assert.Equal(400, refitted.Model.Steps.OfType<TreeEnsembleStep>().Single().Trees[0].Nodes[0].Weight);
    }

    [Theory]
    [InlineData(Algorithm.Linear)]
    [InlineData(Algorithm.Stack)]
    public void FitsNothingOnHeldOutRows(Algorithm algorithm)
    {
        var table = Learnable(TrainingTask.Regression);
        var target = TargetReader.Read(table, Options());
        var heldOut = target.Rows.Except(RowSplits.Divide(target, new(), new SeededRandom(0)).Train).ToHashSet();
        var changed = table.Columns.Select(column => column.Type == InputType.Category
            ? Texts(column.Name, column.Values.Select((value, row) =>
                heldOut.Contains(row) ? "new" : double.IsNaN(value) ? "" : column.Categories[(int)value]))
            : Numbers(column.Name, column.Values.Select((value, row) => heldOut.Contains(row) ? 1000.5 : value)));

        var before = Trainer.Train(table, Options(algorithm)).Model;
        var after = Trainer.Train(TableOf([.. changed]), Options(algorithm)).Model;

        // The reference's scores are by design those of the held-out rows.
        var reference = new Reference(after.Reference!.Inputs, before.Reference!.Scores);
        Assert.Equal(ModelFile.Write(before), ModelFile.Write(after.With(reference)));
    }

    [Fact]
    public void GivesAnotherModelForAnotherSeed()
    {
        byte[] Train(int seed) => ModelFile.Write(
            Trainer.Train(Learnable(TrainingTask.Binary), Options(Algorithm.Forest) with { Seed = seed }).Model);

        Assert.NotEqual(Train(0), Train(1));
    }

    [Fact]
    public void LeavesOutUselessColumnsAndRowsWithoutATarget()
    {
        var table = TableOf(
            Numbers("row", Rows(100, row => row + 1.0)),
            Numbers("same", Rows(100, _ => 7.0)),
            Numbers("empty", Rows(100, _ => double.NaN)),
            Texts("name", Rows(100, row => $"name {row % 98}")),
            Texts("y", Rows(100, row => row < 5 ? "" : row < 8 ? "rare" : row % 2 == 0 ? "even" : "N/A")));

        var result = Trainer.Train(table, Options());

        Assert.Equal((95, 5), (result.Splits.Sum(split => split.RowCount), result.RowsWithoutTarget));
        Assert.Collection(
            result.LeftOutColumns,
            column => Assert.Equal(new("same", "it has only one value"), column),
            column => Assert.Equal(new("empty", "it has no values"), column),
            column => Assert.StartsWith("it looks like an identifier", column.Reason));
        Assert.Collection(
            result.Warnings,
            warning => Assert.StartsWith("'row' looks like a row number", warning),
            warning => Assert.EndsWith("hard to learn and to evaluate: 'rare'.", warning),
            warning => Assert.StartsWith("These are taken as classes of their own: 'N/A'.", warning),
            warning => Assert.Contains("only 19 held-out rows", warning));
    }

    [Fact]
    public void MarksMetricsThatAreUndefined()
    {
        var table = TableOf(Numbers("x", Rows(50, row => row % 2.0)), Numbers("y", Rows(50, row => row / 49 * 1.0)));

        var result = Trainer.Train(table, Options());

        var defined = result.HeldOut.Metrics.Where(metric => !double.IsNaN(metric.Value));
        Assert.Equal(["accuracy", "log_loss"], defined.Select(metric => metric.Name));
        Assert.EndsWith("on the test rows: roc_auc, pr_auc, precision, recall, f1, ks, lift.", result.Warnings[^1]);
    }

    [Theory]
    [InlineData(Algorithm.Forest)]
    [InlineData(Algorithm.Logistic)]
    public void IsNotMisledByThousandsOfMeaninglessCategories(Algorithm algorithm)
    {
        var random = new Random(2);
        var table = Learnable(TrainingTask.Binary, rows: 6000);
        var surnames = Texts("surname", Rows(6000, _ => $"s{random.Next(3000)}"));

        var result = Trainer.Train(TableOf([.. table.Columns, surnames]), Options(algorithm));

        Assert.InRange(result.Metric("roc_auc"), 0.98, 1);
        Assert.InRange(result.Model.ColumnCount, 1, 100);
    }

    [Fact]
    public void ReportsProgressThatOnlyRises()
    {
        var progress = new RecordedProgress();

        Trainer.Train(Learnable(TrainingTask.Binary), Options(Algorithm.Stack) with { Refit = true }, progress);

        Assert.Equal((0, 1), (progress[0], progress[^1]));
        Assert.All(progress.Zip(progress.Skip(1)), pair => Assert.InRange(pair.Second - pair.First, -1e-9, 0.1));
    }

    [Theory]
    [InlineData("tres=5", "There is no setting 'tres'; did you mean 'trees'?")]
    [InlineData("trees=0", "The setting trees must be a whole number from 1 to 10000, not '0'.")]
    [InlineData("max_depth=2.5", "The setting max_depth must be a whole number")]
    [InlineData("feature_fraction=NaN", "The setting feature_fraction must be a number from 0.001 to 1")]
    [InlineData("max_bins=many", "not 'many'")]
    public void RefusesABadSettingAndListsTheGoodOnes(string setting, string expected)
    {
        var error = Assert.Throws<InvalidInputException>(
            () => Trainer.Train(Learnable(TrainingTask.Binary), Options(Algorithm.Forest, setting)));

        Assert.Contains(expected, error.Message);
        Assert.Contains("The algorithm forest takes trees (1 to 10000, default 200), max_depth (", error.Message);
    }

    private sealed class RecordedProgress : List<double>, IProgress<TrainingProgress>
    {
        public void Report(TrainingProgress value) => Add(value.Fraction);
    }
}

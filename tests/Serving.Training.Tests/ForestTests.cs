using Serving.Inference.Trees;
using Serving.Training.Forests;
using static Serving.Training.Tests.Examples;

namespace Serving.Training.Tests;

public class ForestTests
{
    [Theory]
    [InlineData(TrainingTask.Regression, 1)]
    [InlineData(TrainingTask.Binary, 1)]
    [InlineData(TrainingTask.Multiclass, 3)]
    public void KeepsWithinItsBounds(TrainingTask task, int leafWidth)
    {
        var options = Options(Algorithm.Forest, "trees=17 max_depth=3 max_bins=5 leaf_size=12");

        var trees = Trainer.Train(Learnable(task), options).Model.Steps.OfType<TreeEnsembleStep>().Single().Trees;

        Assert.Equal(17, trees.Length);
        Assert.Equal(3, trees.Max(tree => tree.Depth));
        Assert.All(trees, tree => Assert.Equal(leafWidth, tree.LeafWidth));
        var nodes = trees.SelectMany(tree => tree.Nodes).ToList();
        Assert.InRange(nodes.Min(node => node.Weight), 12, 20);
        var splits = nodes.Where(node => !node.IsLeaf).Select(node => (node.Split.Feature, node.Split.Threshold));
        Assert.Equal(4, splits.Distinct().CountBy(split => split.Feature).Max(count => count.Value));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    [InlineData(5)]
    public void FindsTheSplitThatAnExhaustiveSearchFinds(int classCount)
    {
        var random = new Random(classCount);
        var settings = new ForestSettings(1, MaxDepth: 1, 256, LeafSize: 3, FeatureFraction: 1, Bootstraps: false);
        for (var round = 0; round < 50; round++)
        {
            double[][] columns = [.. Rows(3, _ => Rows(150, _ => (double)random.Next(200)).ToArray())];
            double[] targets = [.. Rows(150, _ => classCount == 0 ? random.NextDouble() : random.Next(classCount))];
            double Impurity(IEnumerable<double> side) => classCount == 0
                ? side.Sum(value => value * value) - (side.Sum() * side.Average())
                : side.Count() - (side.CountBy(label => label).Sum(count => Math.Pow(count.Value, 2)) / side.Count());
            double Cost(double[] column, double threshold) => targets.Index()
                .GroupBy(row => column[row.Index] <= threshold, row => row.Item)
                .Sum(side => side.Count() < settings.LeafSize ? double.PositiveInfinity : Impurity(side));

            BinnedColumn[] binned = [.. columns.Select(column => BinnedColumn.Fit(RankedColumn.Of(column), 256))];
            var grower = new TreeGrower(binned, classCount, null, settings, new(round), new(targets.Length));
            var split = grower.Grow(targets).Nodes[0].Split;

            var least = columns.Min(column => column.Distinct().Min(threshold => Cost(column, threshold)));
            Assert.Equal(least, Cost(columns[split.Feature], split.Threshold), 1e-9);
        }
    }

    [Fact]
    public void LearnsAnInteractionThatNoSingleSplitShows()
    {
        var table = TableOf(
            Numbers("a", Rows(40, row => row % 2.0)),
            Numbers("b", Rows(40, row => row / 2 % 2.0)),
            Numbers("y", Rows(40, row => (row + (row / 2)) % 2.0)));

        var model = Trainer.Train(table, Options() with { Refit = true }).Model;

        Assert.Equal([0, 1, 1, 0], model.Score("0,0", "0,1", "1,0", "1,1").Probabilities[1]);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    [InlineData(256)]
    public void BinsAgreeWithTheirThresholds(int maxBins)
    {
        var random = new Random(maxBins);
        double[] awkward = [0, -0.0, double.Epsilon, 1, double.BitIncrement(1), double.BitDecrement(1), -3e38];
        foreach (var spread in new[] { 0, 10, 255, 100_000 })
        {
            double[] values = [.. awkward, .. Rows(2000, row => row % 2.0 * random.Next(spread))];

            var column = BinnedColumn.Fit(RankedColumn.Of(values), maxBins);

            Assert.Equal(Math.Min(maxBins, values.Distinct().Count()), column.BinCount);
            var expected = values.Select(value => (byte)column.Thresholds.Count(threshold => value > threshold));
            Assert.Equal(expected, column.Bins);
        }
    }

    [Fact]
    public void BinsHoldEqualSharesBesideACommonValue()
    {
        var ranked = RankedColumn.Of([.. new double[9000], .. Rows(1000, row => row + 1.0)]);

        var column = BinnedColumn.Fit(ranked, maxBins: 11);

        Assert.Equal([9000, .. Rows(10, _ => 100)], column.Bins.CountBy(bin => bin).Select(count => count.Value));
    }
}

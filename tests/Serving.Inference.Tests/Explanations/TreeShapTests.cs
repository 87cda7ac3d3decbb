using Serving.Inference.Scoring;
using Serving.Inference.Steps;
using Serving.Inference.Trees;
using static Serving.Inference.Tests.Explanations.Games;

namespace Serving.Inference.Tests.Explanations;

public sealed class TreeShapTests
{
    private const int Features = 6;
    private const int Classes = 3;

    [Fact]
    public void GivesTheShapleyValuesOfRandomTrees()
    {
        foreach (var random in Enumerable.Range(0, 30).Select(seed => new Random(seed)))
        {
            var (scorer, trees) = RandomModel(random);
            var rows = RandomRows(random, 12);

            foreach (var (row, found) in rows.Zip(scorer.Explain(rows)))
            {
                var output = scorer.Model.Output.Labels.IndexOf(found!.Class!);
                double ValueOf(int known) => trees.Sum(tree => Expected(tree, row, known, output));
                AssertClose(Shapley(Features, ValueOf), found.Contributions);
                AssertClose([ValueOf(0), ValueOf(-1)], [found.Base, found.Score]);
            }

            Assert.Equal(new("tree_shap", "softmax margin", "tree_weights"), scorer.Explainer.Method);
        }
    }

    [Fact]
    public void GivesARowTheSameBitsInAnyBatch()
    {
        var random = new Random(1);
        var (scorer, _) = RandomModel(random);
        var rows = RandomRows(random, 500);

        var together = scorer.Explain(rows);

        Assert.All(rows.Index(), row =>
            Assert.Equal(scorer.Explain(row.Item)[0]!.Contributions, together[row.Index]!.Contributions));
    }

    [Theory]
    [InlineData(100_000, 4)]
    [InlineData(300, 300)]
    public void StaysExactInAVeryDeepTree(int depth, int features)
    {
        // Only a row that passes every split scores, and the features are alike, so they must share alike.
        var tree = new TreeBuilder();
        var (node, weight) = (tree.AddLeaf(1, 1), 1.0);
        for (var level = depth - 1; level >= 0; level--)
        {
            var side = level < features ? weight / 64 : 0;
            weight += side;
            node = tree.AddSplit(Split.AtMost(level % features, 0.5, false), tree.AddLeaf(0, side), node, weight);
        }

        var builder = new ModelBuilder();
        var sum = builder.Ensemble(builder.Inputs(features), tree.Build(node))[0];
        var scorer = new Scorer(builder.Build(ModelOutput.Regression(sum)));

        var found = scorer.Explain([.. Enumerable.Repeat(1.0, features)]);

        AssertClose(Enumerable.Repeat((1 - (1 / weight)) / features, features), found[0]!.Contributions, 1e-7);
        Assert.Equal(1, found[0]!.Base + found[0]!.Contributions.Sum(), 1e-12);
    }

    [Fact]
    public void SumsOneHotColumnsBackToTheirInput()
    {
        var random = new Random(2);
        var tree = RandomTree(random, 1, 0);
        var builder = new ModelBuilder();
        var inputs = builder.Inputs(3);
        var hot = builder.Add(new OneHotStep([inputs[0]], 4));
        var sum = builder.Ensemble([.. hot, inputs[1], inputs[2]], tree)[0];

        var found = new Scorer(builder.Build(ModelOutput.Regression(sum))).Explain([2, 1, 3])[0]!;

        var encoded = Shapley(Features, known => Expected(tree, [0, 0, 1, 0, 1, 3], known, 0));
        AssertClose([encoded[..4].Sum(), encoded[4], encoded[5]], found.Contributions);
    }

    [Fact]
    public void TakesOtherColumnsOfOneInputAsOneFeature()
    {
        var tree = RandomTree(new Random(3), 1, 0);
        var builder = new ModelBuilder();
        var inputs = builder.Inputs(3);
        var floors = inputs.Select(input => builder.Apply(Operation.Floor, input));
        var sum = builder.Ensemble([.. inputs, .. floors], tree)[0];

        var found = new Scorer(builder.Build(ModelOutput.Regression(sum))).Explain([0.7, 2, 1.9])[0]!;

        var expected = Shapley(3, known => Expected(tree, [0.7, 2, 1.9, 0, 2, 1], known | (known << 3), 0));
        AssertClose(expected, found.Contributions);
    }

    [Fact]
    public void LeavesOutALeafThatGivesNoPrediction()
    {
        var tree = new TreeBuilder();
        var inner = tree.AddSplit(Split.AtMost(1, 0.5, false), tree.AddLeaf(8, 1), tree.AddLeaf(0, 1), 2);
        var guarded = tree.AddSplit(Split.AtMost(1, double.MaxValue, false), inner, tree.AddLeaf(double.NaN), 2);
        var root = tree.AddSplit(Split.AtMost(0, 0.5, false), guarded, tree.AddLeaf(2, 2), 4);
        var builder = new ModelBuilder();
        var sum = builder.Ensemble(builder.Inputs(2), tree.Build(root))[0];

        var found = new Scorer(builder.Build(ModelOutput.Regression(sum))).Explain([0, double.NaN], [1, double.NaN]);

        // The missing value counts as going right, like one above the threshold.
        Assert.Null(found[0]);
        AssertClose([3, 0, -1], [found[1]!.Base, .. found[1]!.Contributions]);
    }

    [Fact]
    public void StopsWhenCancelled()
    {
        var (scorer, _) = RandomModel(new Random(1));
        using var batch = BatchOf(scorer.Model, RandomRows(new Random(1), 1));
        using var predictions = scorer.Score(batch, TestContext.Current.CancellationToken);

        Assert.ThrowsAny<OperationCanceledException>(
            () => scorer.Explainer.Explain(batch, predictions, new CancellationToken(canceled: true)));
    }

    private static (Scorer Scorer, Tree[] Trees) RandomModel(Random random)
    {
        Tree[] trees = [RandomTree(random, Classes, 0), RandomTree(random, 2, 1), RandomTree(random, 1, 0)];
        var builder = new ModelBuilder();
        var shares = builder.Add(new LinkStep(Link.Softmax, builder.Ensemble(builder.Inputs(Features), trees)));
        return (new Scorer(builder.Build(ModelOutput.Classification(["a", "b", "c"], shares))), trees);
    }

    private static double[][] RandomRows(Random random, int count) =>
    [
        .. Enumerable.Range(0, count).Select(_ => random.GetItems([double.NaN, 0, 0.5, 1, 2, 3], Features)),
    ];

    // Features repeat on a path, and some leaves have no weight.
    private static Tree RandomTree(Random random, int width, int firstOutput)
    {
        var tree = new TreeBuilder();
        (int Node, int Weight) Grow(int leaves)
        {
            if (leaves == 1)
            {
                var weight = random.Next(6) == 0 ? 0 : random.Next(1, 100);
                return (tree.AddLeaf([.. new int[width].Select(_ => random.NextDouble() - 0.5)], weight), weight);
            }

            var (feature, missingGoesLeft) = (random.Next(Features), random.Next(2) == 0);
            var split = random.Next(4) == 0
                ? Split.OneOf(feature, random.GetItems([0, 1, 2, 3], 2), missingGoesLeft)
                : Split.AtMost(feature, random.Next(5) / 2.0, missingGoesLeft);
            var onLeft = random.Next(1, leaves);
            var (left, right) = (Grow(onLeft), Grow(leaves - onLeft));
            var total = left.Weight + right.Weight;
            return (tree.AddSplit(split, left.Node, right.Node, total), total);
        }

        return tree.Build(Grow(random.Next(8, 40)).Node, firstOutput);
    }
}

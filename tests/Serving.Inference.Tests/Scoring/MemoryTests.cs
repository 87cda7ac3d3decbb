using Serving.Inference.Columns;
using Serving.Inference.Engines;
using Serving.Inference.Explanations;
using Serving.Inference.Schema;
using Serving.Inference.Scoring;
using Serving.Inference.Trees;

namespace Serving.Inference.Tests.Scoring;

/// <summary>Models of extreme shapes must not take memory out of proportion to their size.</summary>
public sealed class MemoryTests
{
    private const long Megabyte = 1 << 20;

    [Fact]
    public void WideLeavesAreNotPaddedOneByOne()
    {
        const int width = 100_000;
        var tree = new TreeBuilder();
        var (left, right) = (tree.AddLeaf(new double[width]), tree.AddLeaf([.. Enumerable.Repeat(1.0, width)]));
        var model = ModelOf([tree.Build(tree.AddSplit(Split.AtMost(0, 0, true), left, right))], outputs: width);

        Assert.InRange(AllocatedByScoring(model, TreeEngineKind.Sweep, rows: 8), 0, 24 * Megabyte);
    }

    [Fact]
    public void ManySplitsOnManyCategoriesTakeAboutABitEach()
    {
        var stumps = Enumerable.Range(0, 10_000).Select(category => Stump(Split.OneOf(0, [category], true)));

        Assert.InRange(AllocatedByScoring(ModelOf(stumps), TreeEngineKind.Sweep, rows: 8), 0, 80 * Megabyte);
    }

    [Fact]
    public void AnEnsembleThatReadsOneColumnManyTimesGetsShortBlocks()
    {
        const int features = 20_000;
        var stumps = Enumerable.Range(0, features).Select(feature => Stump(Split.AtMost(feature, feature, true)));

        Assert.InRange(AllocatedByScoring(ModelOf(stumps, features), TreeEngineKind.Walk, 1024), 0, 40 * Megabyte);
    }

    [Fact]
    public void AnEnsembleHasALimitedNumberOfFeatures() => Assert.Contains(
        "features", Assert.Throws<InvalidModelException>(() => ModelOf([], ModelLimits.Columns + 1)).Message);

    [Fact]
    public void AWideModelIsWarmedWithFewRows()
    {
        var schema = new InputSchema(Enumerable.Range(0, 100_000).Select(index => new InputField($"f{index}")));
        var scorer = new Scorer(new Model(schema, [], ModelOutput.Regression(0)));

        Assert.InRange(AllocatedBy(scorer.WarmUp), 0, 24 * Megabyte);
    }

    [Fact]
    public void ExplanationsTooLargeToKeepAreStillReleased()
    {
        // Just over what the pool keeps, so the array has a length that the shared pool would refuse.
        const int rows = (1 << 22) + 1;
        var model = ModelOf([]);
        var contributions = new Contributions(model.Schema, model.Output, new Scorer(model).Explainer.Method, rows);

        Assert.Null(Record.Exception(contributions.Dispose));
    }

    private static Tree Stump(Split split)
    {
        var tree = new TreeBuilder();
        return tree.Build(tree.AddSplit(split, tree.AddLeaf(1), tree.AddLeaf(2)));
    }

    private static Model ModelOf(IEnumerable<Tree> trees, int features = 1, int outputs = 1) => new(
        new InputSchema([new InputField("x")]),
        [new TreeEnsembleStep([.. new int[features]], [.. trees], [.. new double[outputs]], Precision.Binary32)],
        ModelOutput.Regression(outputs));

    // Compiling is counted too, and the scores must still be right.
    private static long AllocatedByScoring(Model model, TreeEngineKind engine, int rows)
    {
        using var batch = new Batch(model.Schema, rows);
        batch.AddRows(rows);
        batch.SetNumbers(0, [.. Enumerable.Range(0, rows).Select(row => (double)row)]);
        using var expected = PlainEvaluator.Score(model, batch);
        return AllocatedBy(() =>
        {
            using var actual = new Scorer(model, new ScorerOptions { Engine = engine, MaxThreads = 1 }).Score(batch);
            SameBits.Require(expected, actual);
        });
    }

    private static long AllocatedBy(Action action)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}

using System.Runtime.Intrinsics;
using CsCheck;
using Serving.Inference.Engines;
using Serving.Inference.Engines.Ranks;
using Serving.Inference.Engines.Sweep;
using Serving.Inference.Engines.Walk;
using Serving.Inference.Files;
using Serving.Inference.Scoring;
using Serving.Inference.Trees;

namespace Serving.Inference.Tests.Engines;

public sealed class EnginePropertyTests
{
    private const int Samples = 120;

    public static TheoryData<TreeEngineKind, VectorWidth> Engines => new()
    {
        { TreeEngineKind.OneRow, VectorWidth.Bits128 },
        { TreeEngineKind.Walk, VectorWidth.Bits128 },
        { TreeEngineKind.Sweep, VectorWidth.Bits128 },
        { TreeEngineKind.Sweep, VectorWidth.Bits256 },
        { TreeEngineKind.Sweep, VectorWidth.Bits512 },
    };

    [Theory]
    [MemberData(nameof(Engines))]
    public void EveryEngineGivesThePlainEvaluatorsBits(TreeEngineKind engine, VectorWidth width)
    {
        var edges = Gen.OneOf(2, 8, 9, 16, 17, 64, 65, 128, 129, 256, 257);
        Sample(Ensembles(Gen.OneOf(Gen.Int[1, 700], edges)), (ensemble, rows) =>
        {
            var model = ensemble.BuildModel();
            var scorer = new Scorer(model, new ScorerOptions { Engine = engine, VectorWidth = width });
            Assert.Equal([engine], scorer.EnginesFor(rows));
            AssertAgrees(scorer, ensemble, rows);
        });
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void TheLargestTreesThatCanBeSweptGiveTheSameBits(TreeEngineKind engine, VectorWidth width)
    {
        var ensemble = new RandomEnsemble(Seed: 3, 2, 6, SweepLayout.MostLeaves, Outputs: 2, 0, Precision.Binary64);
        var scorer = new Scorer(ensemble.BuildModel(), new ScorerOptions { Engine = engine, VectorWidth = width });
        Assert.Contains(TreesOf(scorer.Model).Trees, tree => tree.LeafCount == SweepLayout.MostLeaves);
        Assert.Equal([engine], scorer.EnginesFor(1024));
        AssertAgrees(scorer, ensemble, 1024);
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void LargeTreesWithFewDifferentLeavesGiveTheSameBits(TreeEngineKind engine, VectorWidth width)
    {
        int[] counts = [1, 2, 65, 256, 257];
        foreach (var (seed, different) in counts.Index())
        {
            var precision = seed % 2 == 0 ? Precision.Binary32 : Precision.Binary64;
            var ensemble = new RandomEnsemble(seed, 4, 6, 1500, 2, 0, precision) { DifferentLeaves = different };
            var scorer = new Scorer(ensemble.BuildModel(), new ScorerOptions { Engine = engine, VectorWidth = width });
            AssertAgrees(scorer, ensemble, 600);
        }
    }

    [Theory]
    [MemberData(nameof(Engines))]
    public void AFeatureWithMoreThresholdsThanTwoBytesCanRankGivesTheSameBits(TreeEngineKind engine, VectorWidth width)
    {
        var ensemble = new RandomEnsemble(Seed: 5, 1, Trees: 1400, MostLeaves: 200, Outputs: 1, 0, Precision.Binary32);
        var scorer = new Scorer(ensemble.BuildModel(), new ScorerOptions { Engine = engine, VectorWidth = width });
        Assert.Contains(new RankColumns(TreesOf(scorer.Model)).All, column => column.RankCount > ushort.MaxValue);
        AssertAgrees(scorer, ensemble, 100);
    }

    [Theory]
    [InlineData(16, 1, 5, true)]
    [InlineData(63, 2, 3, true)]
    [InlineData(64, 30, 8, true)]
    [InlineData(65, 100, 40, true)]
    [InlineData(130, 300, 1, true)]
    [InlineData(200, 40, 120, true)]
    [InlineData(200, 40, 140, false)]
    public void OneRowGivesTheSameBitsWhetherOrNotItsTopsFitVectors(int trees, int leaves, int features, bool fit)
    {
        var ensemble = new RandomEnsemble(Seed: trees, features, trees, leaves, Outputs: 3, 0, Precision.Binary32);
        var scorer = new Scorer(ensemble.BuildModel(), new ScorerOptions { Engine = TreeEngineKind.OneRow });
        var step = TreesOf(scorer.Model);
        var tops = TreeTops.For(step.Trees, new RankColumns(step));
        Assert.Equal(fit && Vector256.IsHardwareAccelerated, tops is not null);
        AssertAgrees(scorer, ensemble, 300);
    }

    [Fact]
    public void TheChosenEngineGivesThePlainEvaluatorsBitsAfterARoundTripThroughTheFile() =>
        Sample(Ensembles(Gen.Int[1, 400]), (ensemble, rows) =>
        {
            var original = ensemble.BuildModel();
            var loaded = ModelFile.Read(ModelFile.Write(original));
            using var originalRows = ensemble.BuildRows(original, rows);
            using var loadedRows = ensemble.BuildRows(loaded, rows);
            using var expected = PlainEvaluator.Score(original, originalRows);
            using var actual = new Scorer(loaded).Score(loadedRows);
            SameBits.Require(expected, actual);
            Assert.Equal(ModelFile.Write(original), ModelFile.Write(loaded));
        });

    [Theory]
    [MemberData(nameof(Engines))]
    public void EveryBatchSizeUpTo600GivesTheSameBits(TreeEngineKind engine, VectorWidth width)
    {
        var ensemble = new RandomEnsemble(Seed: 7, 3, Trees: 9, MostLeaves: 12, Outputs: 2, 5, Precision.Binary32);
        var scorer = new Scorer(ensemble.BuildModel(), new ScorerOptions { Engine = engine, VectorWidth = width });
        for (var rows = 0; rows <= 600; rows++)
        {
            AssertAgrees(scorer, ensemble, rows);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(7)]
    public void ALargeBatchGivesTheSameBitsOnAnyNumberOfThreads(int threads)
    {
        var ensemble = new RandomEnsemble(Seed: 11, 6, Trees: 30, MostLeaves: 60, Outputs: 3, 9, Precision.Binary32);
        AssertAgrees(new Scorer(ensemble.BuildModel(), new ScorerOptions { MaxThreads = threads }), ensemble, 10_003);
    }

    private static TreeEnsembleStep TreesOf(Model model) => (TreeEnsembleStep)model.Steps[0];

    // Few features give one feature more thresholds than a byte can rank.
    private static Gen<RandomEnsemble> Ensembles(Gen<int> mostLeaves) => Gen.Select(
        Gen.Int[0, 1_000_000], Gen.Int[1, 8], Gen.Int[0, 20], mostLeaves, Gen.Int[1, 4],
        Gen.OneOf(0, 0, 3, 20, 140, 300), Gen.Enum<Precision>(),
        (seed, features, trees, leaves, outputs, categories, precision) =>
            new RandomEnsemble(seed, features, trees, leaves, outputs, categories, precision));

    // CsCheck's own seed fixes only its first sample, so each sample is given one. A failure prints it.
    private static void Sample(Gen<RandomEnsemble> ensembles, Action<RandomEnsemble, int> assert)
    {
        var cases = Gen.Select(ensembles, Gen.Int[0, 600]);
        for (var sample = 1u; sample <= Samples; sample++)
        {
            cases.Sample(assert, seed: new PCG(stream: 1, seed: sample).ToString(), iter: 1, threads: 1);
        }
    }

    private static void AssertAgrees(Scorer scorer, RandomEnsemble ensemble, int rows)
    {
        using var batch = ensemble.BuildRows(scorer.Model, rows);
        using var expected = PlainEvaluator.Score(scorer.Model, batch);
        using var actual = scorer.Score(batch);
        Assert.Equal(0, expected.ErrorCount);
        SameBits.Require(expected, actual);
    }
}

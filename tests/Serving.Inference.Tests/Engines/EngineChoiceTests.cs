using System.Runtime.Intrinsics;
using Serving.Inference.Engines;
using Serving.Inference.Engines.Sweep;
using Serving.Inference.Scoring;
using Serving.Inference.Trees;

namespace Serving.Inference.Tests.Engines;

public sealed class EngineChoiceTests
{
    private static readonly RandomEnsemble Small =
        new(Seed: 1, Features: 8, Trees: 100, MostLeaves: 40, Outputs: 1, Categories: 0, Precision.Binary32);

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    public void AFewRowsGoOneAtATime(int rows) =>
        Assert.Equal([TreeEngineKind.OneRow], new Scorer(Small.BuildModel()).EnginesFor(rows));

    [Fact]
    public void ASmallBatchOfLargeTreesIsWalked() =>
        Assert.Equal([TreeEngineKind.Walk], new Scorer(Large(3000).BuildModel()).EnginesFor(32));

    [Fact]
    public void ALargeBatchOfSmallTreesIsSweptWhereTheCpuHasVectors()
    {
        var expected = Vector128.IsHardwareAccelerated ? TreeEngineKind.Sweep : TreeEngineKind.Walk;
        Assert.Equal([expected], new Scorer(Small.BuildModel()).EnginesFor(16_384));
    }

    [Fact]
    public void ATreeWithMoreLeavesThanALadderCanHoldIsNeverSwept()
    {
        var deep = Large(SweepLayout.MostLeaves + 1).BuildModel();
        var scorer = new Scorer(deep, new ScorerOptions { Engine = TreeEngineKind.Sweep });
        Assert.Equal([TreeEngineKind.Walk], scorer.EnginesFor(16_384));
    }

    /// <summary>CI switches instruction sets off by variables; this fails if the runtime stops honouring one.</summary>
    [Theory]
    [InlineData("DOTNET_EnableAVX512", 512)]
    [InlineData("DOTNET_EnableHWIntrinsic", 128)]
    public void ARunWithAnInstructionSetSwitchedOffReallyLacksIt(string variable, int bits)
    {
        Assert.SkipUnless(Environment.GetEnvironmentVariable(variable) == "0", $"{variable} is not 0 in this run.");
        Assert.False(bits == 512 ? Vector512.IsHardwareAccelerated : Vector128.IsHardwareAccelerated);
    }

    [Theory]
    [MemberData(nameof(EnginePropertyTests.Engines), MemberType = typeof(EnginePropertyTests))]
    public void ScoringAllocatesNothingForEachRow(TreeEngineKind engine, VectorWidth width)
    {
        var ensemble = Small with { Trees = 10, Categories = 5 };
        var options = new ScorerOptions { Engine = engine, VectorWidth = width, MaxThreads = 1 };
        var scorer = new Scorer(ensemble.BuildModel(), options);
        long AllocatedBy(int rows)
        {
            using var batch = ensemble.BuildRows(scorer.Model, rows);
            return Enumerable.Range(0, 3).Min(_ =>
            {
                var before = GC.GetAllocatedBytesForCurrentThread();
                scorer.Score(batch).Dispose();
                return GC.GetAllocatedBytesForCurrentThread() - before;
            });
        }

        Assert.InRange(AllocatedBy(1), 0, 128);
        Assert.InRange(AllocatedBy(5000), 0, 128);
    }

    private static RandomEnsemble Large(int leaves) => Small with { Trees = 8, MostLeaves = leaves };
}

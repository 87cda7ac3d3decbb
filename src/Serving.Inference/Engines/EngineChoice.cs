using System.Numerics;
using System.Runtime.Intrinsics;
using Serving.Inference.Engines.Ranks;
using Serving.Inference.Engines.Sweep;
using Serving.Inference.Engines.Walk;
using Serving.Inference.Scoring;
using Serving.Inference.Trees;

namespace Serving.Inference.Engines;

public enum TreeEngineKind
{
    OneRow,
    Walk,
    Sweep,
}

public enum VectorWidth
{
    Bits128 = 128,
    Bits256 = 256,
    Bits512 = 512,
}

/// <summary>The one place that picks an engine, from the ensemble's shape, the number of rows and the CPU.</summary>
internal sealed class EngineChoice
{
    // Keeps a tile's row sets, of which categorical splits can make many, within 16 MB for each thread.
    private const int MostSweepSets = 1 << 18;

    // The same for a tile's sums.
    private const int MostSweepOutputs = 1 << 12;

    private readonly TreeEngineKind? forced;
    private readonly VectorWidth widest;
    private readonly EngineCosts costs;

    public EngineChoice(TreeEnsembleStep ensemble, RankColumn[] rankColumns, TreeTops? tops, ScorerOptions options)
    {
        forced = options.Engine;
        widest = options.VectorWidth;
        var columns = ColumnSets.For(rankColumns);
        var sets = ColumnSets.CountOf(columns);
        costs = new EngineCosts(ensemble, rankColumns, tops?.Levels ?? 0, sets);
        var fits = sets <= MostSweepSets
            && ensemble.OutputCount <= MostSweepOutputs
            && ensemble.Trees.All(tree => tree.LeafCount <= SweepLayout.MostLeaves);
        var pays = Vector128.IsHardwareAccelerated && SweepIsCheapest(Block.MostRows);
        SweepColumns = fits && (forced is null ? pays : forced == TreeEngineKind.Sweep) ? columns : null;
    }

    public static VectorWidth WidestVectors => Vector512.IsHardwareAccelerated
        ? VectorWidth.Bits512
        : Vector256.IsHardwareAccelerated ? VectorWidth.Bits256 : VectorWidth.Bits128;

    /// <summary>Null unless <see cref="For"/> ever gives the sweep.</summary>
    public ColumnSets[]? SweepColumns { get; }

    public bool MayPermute => widest == VectorWidth.Bits512 && BytePermutes.IsSupported;

    public TreeEngineKind For(int rows)
    {
        if (SweepColumns is not null && (forced == TreeEngineKind.Sweep || SweepIsCheapest(rows)))
        {
            return TreeEngineKind.Sweep;
        }

        if (forced is { } engine and not TreeEngineKind.Sweep)
        {
            return engine;
        }

        return rows < Descent.Lanes || costs.OneRow(rows) < costs.Walk(rows)
            ? TreeEngineKind.OneRow
            : TreeEngineKind.Walk;
    }

    /// <summary>The narrowest vector with a bit for each row, since its sets take the least of the cache.</summary>
    public VectorWidth WidthFor(int rows) =>
        (VectorWidth)Math.Clamp(BitOperations.RoundUpToPowerOf2((uint)rows), (int)VectorWidth.Bits128, (int)widest);

    private bool SweepIsCheapest(int rows) =>
        costs.Sweep(rows, widest) < Math.Min(costs.OneRow(rows), costs.Walk(rows));
}

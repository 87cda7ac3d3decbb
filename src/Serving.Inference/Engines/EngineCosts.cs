using Serving.Inference.Engines.Ranks;
using Serving.Inference.Engines.Sweep;
using Serving.Inference.Scoring;
using Serving.Inference.Trees;

namespace Serving.Inference.Engines;

/// <summary>Roughly how many cycles each engine takes for one ensemble. The constants are measured.</summary>
internal sealed class EngineCosts
{
    private const double SweepLeaf = 5.6;
    private const double SweepTree = 60;
    private const double SweepSet = 5;
    private const double WalkTree = 6;
    private const double WalkLevel = 2.6;
    private const double OneRowRank = 30;
    private const double OneRowTree = 11;
    private const double OneRowLevel = 3.5;
    private const double CategoryFactor = 1.2;

    // Beyond about this many nodes, the engines' loads miss the second-level cache.
    private const int CachedNodes = 1 << 18;
    private const double UncachedSweepFactor = 1.5;
    private const double UncachedWalkFactor = 3;
    private const double UncachedOneRowFactor = 2.2;

    // A walk's misses overlap only among the rows, so fewer rows than this take as long.
    private const int UncachedRows = 40;

    private readonly double oneRow;
    private readonly double walkedRow;
    private readonly double tile;
    private readonly bool isCached;

    /// <param name="topLevels">The levels of each tree that one row need not walk.</param>
    /// <param name="sets">The row sets that the sweep makes for each tile.</param>
    public EngineCosts(TreeEnsembleStep ensemble, RankColumn[] rankColumns, int topLevels, int sets)
    {
        var trees = ensemble.Trees;
        isCached = trees.Sum(tree => tree.Nodes.Length) <= CachedNodes;
        var factor = rankColumns.Any(column => column.Kind == RankKind.Category) ? CategoryFactor : 1;
        var oneRowLevel = OneRowLevel * factor * (isCached ? 1 : UncachedOneRowFactor);
        var walkLevel = WalkLevel * factor * (isCached ? 1 : UncachedWalkFactor);
        oneRow = (rankColumns.Length * OneRowRank)
            + trees.Sum(tree => OneRowTree + (Math.Max(0, UsualDepth(tree) - topLevels) * oneRowLevel));
        walkedRow = trees.Sum(tree => WalkTree + (UsualDepth(tree) * walkLevel));
        var sweepLeaf = SweepLeaf * (isCached ? 1 : UncachedSweepFactor);
        tile = (sets * SweepSet) + trees.Sum(tree => SweepTree + (SweepLayout.MostNodesOf(tree) * sweepLeaf));
    }

    public double OneRow(int rows) => rows * oneRow;

    public double Walk(int rows) => Math.Max(Block.StrideFor(rows), isCached ? 0 : UncachedRows) * walkedRow;

    /// <summary>A tile has a row for each bit of a vector, and costs the same however few are used.</summary>
    public double Sweep(int rows, VectorWidth width) => (rows + (int)width - 1) / (int)width * tile;

    // In a lopsided tree most rows arrive well before the bottom.
    private static double UsualDepth(Tree tree) => Math.Min(tree.Depth, 2 * Math.Log2(tree.LeafCount));
}

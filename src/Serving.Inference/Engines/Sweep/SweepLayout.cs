using Serving.Inference.Engines.Ranks;
using Serving.Inference.Trees;

namespace Serving.Inference.Engines.Sweep;

/// <summary>
/// A split, which makes the rung of its right child's first leaf from the rungs of its own <paramref name="First"/>
/// leaf and of the <paramref name="End"/>, the leaf after its last. Every member is a place times
/// <see cref="Scale"/>, which spares a shift.
/// </summary>
internal readonly record struct SweepNode(uint High, uint Low, ushort First, ushort End)
{
    public const int Scale = 8;
}

internal readonly record struct SweepTree(int FirstNode, int FirstLeaf, int LeafCount, int FirstOutput);

/// <summary>
/// An ensemble as the sweep reads it: each tree's splits, parents before children. A tree's rungs lie in the order in
/// which they are made, after those of all rows and of none.
/// </summary>
internal sealed class SweepLayout
{
    public const int FixedRungs = 2;
    public const int RungStep = 8;
    public const int MostLeaves = (ushort.MaxValue / SweepNode.Scale) - 1;

    private const ushort AllRows = 0;
    private const ushort NoRows = SweepNode.Scale;

    private readonly RankColumns rankColumns;
    private readonly Queue<(int Node, ushort First, ushort End)> pending = [];
    private int nodeCount;
    private int leafCount;

    public SweepLayout(TreeEnsembleStep ensemble, RankColumns rankColumns, ColumnSets[] columns)
    {
        this.rankColumns = rankColumns;
        Columns = columns;
        Nodes = new SweepNode[ensemble.Trees.Sum(tree => tree.LeafCount - 1)];
        Rungs = new ushort[ensemble.Trees.Sum(PaddedLeafCount)];
        Array.Fill(Rungs, NoRows);
        Trees = [.. ensemble.Trees.Select(Add)];
        MostRungs = FixedRungs + Trees.Select(tree => tree.LeafCount - 1).DefaultIfEmpty().Max();
    }

    /// <summary>One for each rank column.</summary>
    public ColumnSets[] Columns { get; }

    public SweepNode[] Nodes { get; }

    /// <summary>The scaled place of each leaf's rung. A tree's first leaf and padding have the empty one.</summary>
    public ushort[] Rungs { get; }

    public SweepTree[] Trees { get; }

    public int MostRungs { get; }

    private static int PaddedLeafCount(Tree tree) => (tree.LeafCount + RungStep - 1) / RungStep * RungStep;

    // Breadth first, so that a split seldom has to wait for the one before it.
    private SweepTree Add(Tree tree)
    {
        var added = new SweepTree(nodeCount, leafCount, tree.LeafCount, tree.FirstOutput);
        pending.Enqueue((0, AllRows, NoRows));
        while (pending.TryDequeue(out var next))
        {
            var node = tree.Nodes[next.Node];
            if (!node.IsLeaf)
            {
                var rung = (ushort)((FixedRungs + nodeCount - added.FirstNode) * SweepNode.Scale);
                Nodes[nodeCount++] = NodeFor(node.Split, next.First, next.End);
                Rungs[leafCount + tree.Nodes[node.Right].FirstLeaf] = rung;
                pending.Enqueue((next.Node + 1, next.First, rung));
                pending.Enqueue((node.Right, rung, next.End));
            }
        }

        leafCount += PaddedLeafCount(tree);
        return added;
    }

    private SweepNode NodeFor(Split split, ushort first, ushort end)
    {
        var (high, low) = Columns[rankColumns.IndexOf(split)].RightRowsOf(split);
        return new((uint)high * SweepNode.Scale, (uint)low * SweepNode.Scale, first, end);
    }
}

using System.Runtime.InteropServices;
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

/// <summary>Up to <see cref="SweepLayout.StripLeaves"/> leaves in a row, and the splits that lead to them.</summary>
internal readonly record struct SweepStrip(int FirstNode, int NodeCount, int FirstPlace, int LeafCount);

internal readonly record struct SweepTree(int FirstStrip, int StripCount, int FirstOutput);

/// <summary>
/// An ensemble as the sweep reads it. A large tree is cut into strips, so that the rungs in use fit the first-level
/// cache. A strip's rungs lie in the order in which they are made, after those of all rows and of none.
/// </summary>
internal sealed class SweepLayout
{
    public const int FixedRungs = 2;
    public const int RungStep = 8;
    public const int StripLeaves = LeafTables.ByteLeaves;

    /// <summary>One strip of a lopsided tree can lie below all its splits, each of which needs a place.</summary>
    public const int MostLeaves = (ushort.MaxValue / SweepNode.Scale) - 1;

    private const ushort AllRows = 0;
    private const ushort NoRows = SweepNode.Scale;

    private readonly RankColumns rankColumns;
    private readonly Queue<(int Node, int EndLeaf, ushort First, ushort End)> pending = [];
    private readonly List<SweepNode> nodes;
    private readonly List<SweepStrip> strips = [];
    private int placeCount;

    public SweepLayout(TreeEnsembleStep ensemble, RankColumns rankColumns, ColumnSets[] columns)
    {
        this.rankColumns = rankColumns;
        Columns = columns;
        nodes = new(ensemble.Trees.Sum(MostNodesOf));
        Rungs = new ushort[ensemble.Trees.Sum(tree => Padded(tree.LeafCount))];
        Array.Fill(Rungs, NoRows);
        Trees = [.. ensemble.Trees.Select(Add)];
        MostRungs = FixedRungs + strips.Select(strip => strip.NodeCount).DefaultIfEmpty().Max();
    }

    /// <summary>One for each rank column.</summary>
    public ColumnSets[] Columns { get; }

    /// <summary>Each strip's splits, parents before children. Those above several strips are in each.</summary>
    public ReadOnlySpan<SweepNode> Nodes => CollectionsMarshal.AsSpan(nodes);

    /// <summary>The scaled place of each leaf's rung. A tree's first leaf and padding have the empty one.</summary>
    public ushort[] Rungs { get; }

    public ReadOnlySpan<SweepStrip> Strips => CollectionsMarshal.AsSpan(strips);

    public SweepTree[] Trees { get; }

    public int MostRungs { get; }

    /// <summary>The splits that two neighbouring strips share lie on one path.</summary>
    public static int MostNodesOf(Tree tree) => tree.LeafCount - 1 + ((tree.LeafCount - 1) / StripLeaves * tree.Depth);

    private static int Padded(int leaves) => (leaves + RungStep - 1) / RungStep * RungStep;

    private SweepTree Add(Tree tree)
    {
        var firstStrip = strips.Count;
        for (var leaf = 0; leaf < tree.LeafCount; leaf += StripLeaves)
        {
            var (firstNode, leaves) = (nodes.Count, Math.Min(StripLeaves, tree.LeafCount - leaf));
            AddSplits(tree, leaf, Rungs.AsSpan(placeCount, leaves));
            strips.Add(new(firstNode, nodes.Count - firstNode, placeCount, leaves));
            placeCount += Padded(leaves);
        }

        return new SweepTree(firstStrip, strips.Count - firstStrip, tree.FirstOutput);
    }

    // Breadth first, so that a split seldom has to wait for the one before it.
    private void AddSplits(Tree tree, int firstLeaf, Span<ushort> places)
    {
        var made = FixedRungs;
        pending.Enqueue((0, tree.LeafCount, AllRows, NoRows));
        while (pending.TryDequeue(out var next))
        {
            var node = tree.Nodes[next.Node];
            if (node.IsLeaf || next.EndLeaf <= firstLeaf || node.FirstLeaf >= firstLeaf + places.Length - 1)
            {
                continue;
            }

            var (middle, rung) = (tree.Nodes[node.Right].FirstLeaf, (ushort)(made++ * SweepNode.Scale));
            nodes.Add(NodeFor(node.Split, next.First, next.End));
            if (middle >= firstLeaf && middle < firstLeaf + places.Length)
            {
                places[middle - firstLeaf] = rung;
            }

            pending.Enqueue((next.Node + 1, middle, next.First, rung));
            pending.Enqueue((node.Right, next.EndLeaf, rung, next.End));
        }
    }

    private SweepNode NodeFor(Split split, ushort first, ushort end)
    {
        var (high, low) = Columns[rankColumns.IndexOf(split)].RightRowsOf(split);
        return new((uint)high * SweepNode.Scale, (uint)low * SweepNode.Scale, first, end);
    }
}

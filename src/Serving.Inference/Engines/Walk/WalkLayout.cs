using System.Numerics;
using System.Runtime.CompilerServices;
using Serving.Inference.Engines.Ranks;
using Serving.Inference.Trees;
using Pending = (int Node, int Place, int Level);

namespace Serving.Inference.Engines.Walk;

/// <param name="FirstValue">Where its root's values would be. Those of each later node follow.</param>
internal readonly record struct WalkTree(uint Root, int Depth, int FirstValue, int FirstOutput, int LeafWidth)
{
    public int ValuesOf(uint leaf) => FirstValue + ((int)(leaf - Root) * LeafWidth);
}

/// <summary>
/// An ensemble for the walk and one-row engines. Children lie side by side, after their parent: breadth first in the
/// top of each tree, as <see cref="TreeTops"/> expects, and depth first below it.
/// </summary>
internal sealed unsafe class WalkLayout<T>
    where T : unmanaged, INumber<T>
{
    private readonly RankColumns rankColumns;
    private readonly CategoryBits categoryBits;
    private readonly ulong[] nodes;
    private readonly ulong[] categoryMasks;
    private readonly Queue<Pending> top = [];
    private readonly Stack<Pending> below = [];
    private int nodeCount;
    private int valueCount;

    public WalkLayout(TreeEnsembleStep ensemble, RankColumns rankColumns)
    {
        this.rankColumns = rankColumns;
        categoryBits = new CategoryBits(rankColumns.All);
        nodes = new ulong[ensemble.Trees.Sum(tree => tree.Nodes.Length)];
        var tests = rankColumns.All.Select(column => column.RankCount).Append(categoryBits.Count).Max();
        Format = new NodeFormat(nodes.Length, tests, RanksPerRow);
        var masks = rankColumns.All.Select(column => column.Kind == RankKind.Category ? Format.HighestTest : 0);
        categoryMasks = [0, .. masks];
        Values = new T[ensemble.Trees.Sum(tree => tree.Nodes.Length * tree.LeafWidth)];
        Trees = [.. ensemble.Trees.Select(Add)];
    }

    public NodeFormat Format { get; }

    public WalkTree[] Trees { get; }

    /// <summary>By node rather than by leaf, which spares reading the leaf itself.</summary>
    public T[] Values { get; }

    /// <summary>The leaves' rank of 0, then one for each rank column.</summary>
    public int RanksPerRow => 1 + rankColumns.All.Length;

    /// <summary>
    /// Takes one row down several trees. Safe when <paramref name="paths"/> are this layout's nodes, in whole
    /// <see cref="Descent.Lanes"/> and at most <see cref="Descent.MostPaths"/>, and there is a row of ranks.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void DescendTrees(ulong* ranks, int depth, uint* paths, int count) =>
        Descend(ranks, 0, depth, paths, count);

    /// <summary>Takes several rows down a tree. Safe as above, with a row of ranks for each path.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void DescendRows(ulong* ranks, int depth, uint* paths, int count) =>
        Descend(ranks, RanksPerRow, depth, paths, count);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Descend(ulong* ranks, nint ranksStep, int depth, uint* paths, int count)
    {
        fixed (ulong* firstNode = nodes)
        {
            if (categoryBits.IsEmpty)
            {
                Descent.Run(new ThresholdStep(firstNode, Format), ranks, ranksStep, depth, paths, count);
                return;
            }

            fixed (ulong* bits = categoryBits.Words, masks = categoryMasks)
            {
                Descent.Run(new CategoryStep(firstNode, Format, bits, masks), ranks, ranksStep, depth, paths, count);
            }
        }
    }

    private WalkTree Add(Tree tree)
    {
        var added = new WalkTree((uint)nodeCount, tree.Depth, valueCount, tree.FirstOutput, tree.LeafWidth);
        top.Enqueue((0, nodeCount++, 0));
        while (top.TryDequeue(out var next) || below.TryPop(out next))
        {
            var node = tree.Nodes[next.Node];
            if (node.IsLeaf)
            {
                AddLeaf(next.Place, added.ValuesOf((uint)next.Place), tree.ValuesOf(node));
                continue;
            }

            nodes[next.Place] = SplitNode(node.Split, nodeCount);
            Schedule(tree, (next.Node + 1, nodeCount, next.Level + 1), (node.Right, nodeCount + 1, next.Level + 1));
            nodeCount += 2;
        }

        valueCount += tree.Nodes.Length * tree.LeafWidth;
        return added;
    }

    // Below the top, the child that more training rows reached is laid out next, often in the same cache line.
    private void Schedule(Tree tree, Pending left, Pending right)
    {
        if (left.Level < TreeTops.MostLevels)
        {
            top.Enqueue(left);
            top.Enqueue(right);
            return;
        }

        var rightIsLikelier = tree.Nodes[right.Node].Weight > tree.Nodes[left.Node].Weight;
        below.Push(rightIsLikelier ? left : right);
        below.Push(rightIsLikelier ? right : left);
    }

    private void AddLeaf(int place, int firstValue, ReadOnlySpan<double> values)
    {
        nodes[place] = Format.Node(place, 0, 0);
        for (var index = 0; index < values.Length; index++)
        {
            Values[firstValue + index] = T.CreateTruncating(values[index]);
        }
    }

    private ulong SplitNode(Split split, int left)
    {
        var column = rankColumns.IndexOf(split);
        var test = split.IsCategorical
            ? (ulong)categoryBits.FirstOf(split)
            : Format.HighestTest - (ulong)rankColumns.All[column].HighestLeftRank(split);
        return Format.Node(left, test, 1 + column);
    }
}

using System.Numerics;
using System.Runtime.CompilerServices;
using Serving.Inference.Engines.Ranks;
using Serving.Inference.Trees;

namespace Serving.Inference.Engines.Walk;

/// <param name="FirstValue">Where its root's values would be. Those of each later node follow.</param>
internal readonly record struct WalkTree(uint Root, int Depth, int FirstValue, int FirstOutput, int LeafWidth)
{
    public int ValuesOf(uint leaf) => FirstValue + ((int)(leaf - Root) * LeafWidth);
}

/// <summary>An ensemble laid out breadth first with adjacent children, for the walk and one-row engines.</summary>
internal sealed unsafe class WalkLayout<T>
    where T : unmanaged, INumber<T>
{
    private readonly RankColumns rankColumns;
    private readonly CategoryBits categoryBits;
    private readonly ulong[] nodes;
    private readonly ulong[] categoryMasks;
    private readonly Queue<int> pending = [];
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
        pending.Enqueue(0);
        while (pending.TryDequeue(out var index))
        {
            var node = tree.Nodes[index];
            if (node.IsLeaf)
            {
                AddLeaf(tree.ValuesOf(node));
            }
            else
            {
                nodes[nodeCount] = SplitNode(node.Split, nodeCount + 1 + pending.Count);
                pending.Enqueue(index + 1);
                pending.Enqueue(node.Right);
            }

            nodeCount++;
            valueCount += tree.LeafWidth;
        }

        return added;
    }

    private void AddLeaf(ReadOnlySpan<double> values)
    {
        nodes[nodeCount] = Format.Node(nodeCount, 0, 0);
        for (var index = 0; index < values.Length; index++)
        {
            Values[valueCount + index] = T.CreateTruncating(values[index]);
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

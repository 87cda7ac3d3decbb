using System.Collections.Immutable;
using Serving.Inference.Trees;

namespace Serving.Inference.Explanations;

/// <summary>
/// A tree with one number in each leaf, and weights that say where the training rows went. A leaf that is NaN gives no
/// prediction, so no explained row reaches it: it is left out, and its sibling stands for their parent.
/// </summary>
internal sealed class WeightedTree
{
    // TreeSHAP keeps two numbers for each level, point and row.
    private const int MostPathCells = 1 << 20;

    // Of each node, the mean of the leaves below it; NaN if all are left out.
    private readonly double[] means;

    private WeightedTree(Tree tree, TreeFeatures features)
    {
        Nodes = tree.Nodes;
        Features = features;
        Levels = tree.Depth + 1;
        means = new double[Nodes.Length];
        Points = (MostPlayersOnAPath() + 1) / 2;
    }

    public ImmutableArray<TreeNode> Nodes { get; }

    public TreeFeatures Features { get; }

    public int Levels { get; }

    /// <summary>How many points of a <see cref="Quadrature"/> make this tree's integrals exact.</summary>
    public int Points { get; }

    public double Mean => means[0];

    /// <summary>Whether every leaf has the same value, to a float's precision.</summary>
    public bool IsFlat => means.All(mean => !(Math.Abs(mean - Mean) > 1e-6 * Math.Abs(Mean)));

    /// <summary>Null for a tree without true weights, or with a split that no one input decides.</summary>
    public static WeightedTree? Of(Tree tree, TreeFeatures features, Func<TreeNode, double> valueOf)
    {
        var weighted = new WeightedTree(tree, features);
        for (var node = tree.Nodes.Length - 1; node >= 0; node--)
        {
            var isLeaf = tree.Nodes[node].IsLeaf;
            if (!(isLeaf ? weighted.SetLeaf(node, valueOf(tree.Nodes[node])) : weighted.SetSplit(node)))
            {
                return null;
            }
        }

        var hasWeights = tree.Nodes[0].Weight > 0 || tree.Nodes[weighted.Reach(0)].IsLeaf;
        var fits = (long)weighted.Levels * weighted.Points <= MostPathCells;
        return hasWeights && fits && double.IsFinite(weighted.Mean) ? weighted : null;
    }

    public double ValueOf(int leaf) => means[leaf];

    /// <summary>The node that stands for this one: the first at or below it with two children, or a leaf.</summary>
    public int Reach(int node)
    {
        while (Nodes[node] is { IsLeaf: false, Right: var right } && double.IsNaN(means[node + 1] + means[right]))
        {
            node = double.IsNaN(means[right]) ? node + 1 : right;
        }

        return node;
    }

    /// <summary>The share of a split's weight that went to one child. Where none came, they share alike.</summary>
    public double ShareOf(int split, int child)
    {
        var total = (double)Nodes[split + 1].Weight + Nodes[Nodes[split].Right].Weight;
        return total > 0 ? Nodes[child].Weight / total : 0.5;
    }

    private bool SetLeaf(int leaf, double value)
    {
        means[leaf] = value;
        return double.IsNaN(value) ? Nodes[leaf].Weight == 0 : double.IsFinite(value);
    }

    private bool SetSplit(int split)
    {
        var (left, right) = (split + 1, Nodes[split].Right);
        if (double.IsNaN(means[left]) || double.IsNaN(means[right]))
        {
            means[split] = double.IsNaN(means[left]) ? means[right] : means[left];
            return true;
        }

        means[split] = (ShareOf(split, left) * means[left]) + (ShareOf(split, right) * means[right]);

        // Some files fill in the same weight everywhere.
        var excess = Nodes[left].Weight + Nodes[right].Weight - Nodes[split].Weight;
        return Nodes[left].Weight >= 0 && Nodes[right].Weight >= 0 && Math.Abs(excess) <= 0.01 * Nodes[split].Weight
            && Features.Inputs[Nodes[split].Split.Feature] is not null;
    }

    private int MostPlayersOnAPath()
    {
        var firstLevels = new Dictionary<int, int>();
        var path = new int[Levels];
        var pending = new Stack<(int Node, int Level, int Players)>([(0, 0, 0)]);
        var most = 0;
        while (pending.TryPop(out var next))
        {
            if (Nodes[next.Node] is { IsLeaf: false } node)
            {
                var player = path[next.Level] = Features.Players[node.Split.Feature];
                if (!(firstLevels.TryGetValue(player, out var level) && level < next.Level && path[level] == player))
                {
                    firstLevels[player] = next.Level;
                    most = Math.Max(most, ++next.Players);
                }

                pending.Push((node.Right, next.Level + 1, next.Players));
                pending.Push((next.Node + 1, next.Level + 1, next.Players));
            }
        }

        return most;
    }
}

using System.Collections.Immutable;
using Google.Protobuf;
using Google.Protobuf.Collections;
using Serving.Inference.Trees;
using static System.Runtime.InteropServices.ImmutableCollectionsMarshal;

namespace Serving.Inference.Files;

/// <summary>Converts tree ensembles to and from their protobuf messages.</summary>
internal static class TreeMessages
{
    private const string Inconsistent = "The model file has a tree whose parts do not fit together.";

    [Flags]
    private enum NodeKind
    {
        Leaf = 0,
        Split = 1,
        MissingGoesLeft = 2,
        Categorical = 4,
    }

    public static Stored.TreeEnsemble ToMessage(TreeEnsembleStep ensemble) => new()
    {
        Trees = { ensemble.Trees.Select(tree => ToMessage(tree, ensemble.Precision)) },
        BaseScores = { ensemble.BaseScores },
        SinglePrecision = ensemble.Precision == Precision.Binary32,
    };

    public static TreeEnsembleStep FromMessage(Stored.TreeEnsemble message, ImmutableArray<int> inputs)
    {
        var precision = message.SinglePrecision ? Precision.Binary32 : Precision.Binary64;
        return new(inputs, [.. message.Trees.Select(FromMessage)], [.. message.BaseScores], precision);
    }

    private static Stored.Tree ToMessage(Tree tree, Precision precision)
    {
        var splits = tree.Nodes.Where(node => !node.IsLeaf).Select(node => node.Split);
        var categorical = splits.Where(split => split.IsCategorical).ToList();
        var message = new Stored.Tree
        {
            Kinds = ByteString.CopyFrom([.. tree.Nodes.Select(node => (byte)KindOf(node))]),
            CategoryCounts = { categorical.Select(split => split.Categories.Length) },
            Categories = { categorical.SelectMany(split => split.Categories) },
            DoubleValues = { precision == Precision.Binary64 ? tree.LeafValues : [] },
            FloatValues = { precision == Precision.Binary32 ? tree.LeafValues.Select(value => (float)value) : [] },
            FirstOutput = tree.FirstOutput,
        };
        Fill(message.Features, splits.Select(split => split.Feature));
        Fill(message.Thresholds, splits.Where(split => !split.IsCategorical).Select(split => split.Threshold));
        Fill(message.Weights, tree.Nodes.Any(node => node.Weight != 0) ? tree.Nodes.Select(node => node.Weight) : []);
        return message;
    }

    // Left to grow by doubling, a large forest's fields would take up to four times their size.
    private static void Fill<T>(RepeatedField<T> field, IEnumerable<T> values)
    {
        field.Capacity = values.Count();
        field.AddRange(values);
    }

    private static NodeKind KindOf(TreeNode node) => node.IsLeaf
        ? NodeKind.Leaf
        : NodeKind.Split
            | (node.Split.MissingGoesLeft ? NodeKind.MissingGoesLeft : 0)
            | (node.Split.IsCategorical ? NodeKind.Categorical : 0);

    // The nodes are made once, in their place: a load's garbage is collected in pauses that hold up every request.
    private static Tree FromMessage(Stored.Tree message)
    {
        var leaves = CountLeaves(message);
        double[] values = [.. message.DoubleValues, .. message.FloatValues];
        InvalidModelException.ThrowUnless(values.Length > 0 && values.Length % leaves == 0, Inconsistent);
        var nodes = ReadNodes(message);
        var depth = LinkRightChildren(nodes, message.Kinds.Span);
        return new Tree(AsImmutableArray(nodes), AsImmutableArray(values), message.FirstOutput, depth);
    }

    private static TreeNode[] ReadNodes(Stored.Tree message)
    {
        var nodes = new TreeNode[message.Kinds.Length];
        int[] categories = [.. message.Categories];
        var (leaves, thresholds, sets, firstCategory) = (0, 0, 0, 0);
        for (var node = 0; node < nodes.Length; node++)
        {
            var kind = (NodeKind)message.Kinds[node];
            var missingGoesLeft = kind.HasFlag(NodeKind.MissingGoesLeft);
            Split split = default;
            if (kind.HasFlag(NodeKind.Categorical))
            {
                var end = firstCategory + message.CategoryCounts[sets++];
                split = Split.OneOf(message.Features[node - leaves], categories[firstCategory..end], missingGoesLeft);
                firstCategory = end;
            }
            else if (kind != NodeKind.Leaf)
            {
                var threshold = message.Thresholds[thresholds++];
                split = Split.AtMost(message.Features[node - leaves], threshold, missingGoesLeft);
            }

            nodes[node] = new TreeNode(split, 0, leaves, message.Weights.Count == 0 ? 0 : message.Weights[node]);
            leaves += kind == NodeKind.Leaf ? 1 : 0;
        }

        return nodes;
    }

    /// <summary>In preorder, the node after a leaf is the right child of the latest split that lacks one.</summary>
    /// <returns>The tree's depth.</returns>
    private static int LinkRightChildren(TreeNode[] nodes, ReadOnlySpan<byte> kinds)
    {
        var waiting = new Stack<(int Node, int ChildDepth)>();
        var (depth, deepest) = (0, 0);
        for (var node = 0; node < kinds.Length - 1; node++)
        {
            if ((NodeKind)kinds[node] != NodeKind.Leaf)
            {
                waiting.Push((node, ++depth));
                deepest = Math.Max(deepest, depth);
                continue;
            }

            InvalidModelException.ThrowUnless(waiting.TryPop(out var parent), Inconsistent);
            nodes[parent.Node] = nodes[parent.Node] with { Right = node + 1 };
            depth = parent.ChildDepth;
        }

        InvalidModelException.ThrowUnless(waiting.Count == 0 && kinds is [.., (byte)NodeKind.Leaf], Inconsistent);
        return deepest;
    }

    /// <summary>Also checks that each list has an entry for each node that needs one.</summary>
    private static int CountLeaves(Stored.Tree message)
    {
        const NodeKind options = NodeKind.MissingGoesLeft | NodeKind.Categorical;
        var (splits, categorical) = (0, 0);
        foreach (NodeKind kind in message.Kinds.Span)
        {
            InvalidModelException.ThrowUnless(
                kind == NodeKind.Leaf || (kind & ~options) == NodeKind.Split, Inconsistent);
            splits += kind == NodeKind.Leaf ? 0 : 1;
            categorical += kind.HasFlag(NodeKind.Categorical) ? 1 : 0;
        }

        InvalidModelException.ThrowUnless(
            message.Features.Count == splits
            && message.Thresholds.Count == splits - categorical
            && message.CategoryCounts.Count == categorical
            && message.CategoryCounts.All(count => count >= 0)
            && message.CategoryCounts.Sum(count => (long)count) == message.Categories.Count
            && (message.Weights.Count == 0 || message.Weights.Count == message.Kinds.Length),
            Inconsistent);
        return splits + 1;
    }
}

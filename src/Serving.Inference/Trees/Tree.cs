using System.Collections.Immutable;

namespace Serving.Inference.Trees;

/// <summary>A node of a <see cref="Tree"/>.</summary>
/// <param name="Right">The index of the right child, or 0 for a leaf. The left child is the next node.</param>
/// <param name="FirstLeaf">The number of the leftmost leaf below the node, or of the leaf itself.</param>
/// <param name="Weight">How much training data reached the node, or 0 where the source does not say.</param>
public readonly record struct TreeNode(Split Split, int Right, int FirstLeaf, float Weight)
{
    public bool IsLeaf => Right == 0;
}

/// <summary>A binary tree in preorder. <see cref="TreeBuilder"/> and the model file check its shape.</summary>
public sealed class Tree
{
    internal Tree(ImmutableArray<TreeNode> nodes, ImmutableArray<double> leafValues, int firstOutput, int depth)
    {
        Nodes = nodes;
        LeafValues = leafValues;
        FirstOutput = firstOutput;
        Depth = depth;
        LeafWidth = leafValues.Length / LeafCount;
    }

    public ImmutableArray<TreeNode> Nodes { get; }

    /// <summary>The values of each leaf in turn, from left to right.</summary>
    public ImmutableArray<double> LeafValues { get; }

    /// <summary>How many values a leaf holds. They are added to consecutive outputs of the ensemble.</summary>
    public int LeafWidth { get; }

    public int FirstOutput { get; }

    /// <summary>The number of splits on the longest path.</summary>
    public int Depth { get; }

    public int LeafCount => (Nodes.Length + 1) / 2;

    public ReadOnlySpan<double> ValuesOf(TreeNode leaf) => LeafValues.AsSpan(leaf.FirstLeaf * LeafWidth, LeafWidth);

    internal TreeNode FindLeaf(ReadOnlySpan<double> features)
    {
        var index = 0;
        while (Nodes[index] is { IsLeaf: false } node)
        {
            index = node.Split.GoesLeft(features[node.Split.Feature]) ? index + 1 : node.Right;
        }

        return Nodes[index];
    }
}

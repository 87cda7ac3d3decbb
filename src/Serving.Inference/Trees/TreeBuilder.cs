using System.Runtime.InteropServices;

namespace Serving.Inference.Trees;

/// <summary>
/// Makes a <see cref="Tree"/> from nodes in any order. They are numbered 0, 1, ... as they are added, and a split
/// may name children that are added later. Nodes that the root does not reach are dropped.
/// </summary>
public sealed class TreeBuilder
{
    private readonly List<Draft> drafts = [];
    private readonly List<double> values = [];
    private readonly List<TreeNode> nodes = [];
    private readonly List<double> valuesInOrder = [];
    private int leafWidth;

    public int AddLeaf(double value, double weight = 0) => AddLeaf([value], weight);

    public int AddLeaf(ReadOnlySpan<double> leafValues, double weight = 0)
    {
        InvalidModelException.ThrowUnless(
            !leafValues.IsEmpty && (leafWidth == 0 || leafWidth == leafValues.Length),
            "The leaves of a tree must hold the same number of values, and at least one.");
        leafWidth = leafValues.Length;
        drafts.Add(new Draft(default, 0, 0, values.Count, (float)weight));
        values.AddRange(leafValues);
        return drafts.Count - 1;
    }

    public int AddSplit(Split split, int left, int right, double weight = 0)
    {
        drafts.Add(new Draft(split, left, right, null, (float)weight));
        return drafts.Count - 1;
    }

    /// <summary>Forgets every node, and keeps the memory for the next tree.</summary>
    public void Clear()
    {
        drafts.Clear();
        values.Clear();
        leafWidth = 0;
    }

    /// <param name="firstOutput">The ensemble output to which a leaf's first value is added.</param>
    /// <exception cref="InvalidModelException">The nodes do not form a tree.</exception>
    public Tree Build(int root, int firstOutput = 0)
    {
        nodes.Clear();
        nodes.EnsureCapacity(drafts.Count);
        valuesInOrder.Clear();
        var visited = new bool[drafts.Count];
        var pending = new Stack<(int Draft, int? RightOf, int Depth)>([(root, null, 0)]);
        var (leaves, depth) = (0, 0);
        while (pending.TryPop(out var next))
        {
            var draft = Visit(next.Draft, visited);
            if (next.RightOf is { } parent)
            {
                nodes[parent] = nodes[parent] with { Right = nodes.Count };
            }

            nodes.Add(new TreeNode(draft.Split, 0, leaves, draft.Weight));
            if (draft.FirstValue is { } firstValue)
            {
                valuesInOrder.AddRange(CollectionsMarshal.AsSpan(values).Slice(firstValue, leafWidth));
                (leaves, depth) = (leaves + 1, Math.Max(depth, next.Depth));
            }
            else
            {
                pending.Push((draft.Right, nodes.Count - 1, next.Depth + 1));
                pending.Push((draft.Left, null, next.Depth + 1));
            }
        }

        return new Tree([.. nodes], [.. valuesInOrder], firstOutput, depth);
    }

    private Draft Visit(int node, bool[] visited)
    {
        if ((uint)node >= drafts.Count)
        {
            throw new InvalidModelException($"A tree refers to node {node}, but has only {drafts.Count} nodes.");
        }

        if (visited[node])
        {
            throw new InvalidModelException($"A tree reaches node {node} twice: it has a cycle or a shared child.");
        }

        visited[node] = true;
        return drafts[node];
    }

    private readonly record struct Draft(Split Split, int Left, int Right, int? FirstValue, float Weight);
}

using System.Collections.Immutable;
using System.Runtime.InteropServices;
using Serving.Common;
using Serving.Inference.Trees;

namespace Serving.Formats.CatBoost;

/// <summary>One of CatBoost's conditions as a split of ours, and the side for the rows that meet it.</summary>
internal readonly record struct Condition(Split Split, bool HoldsOnLeft);

/// <summary>The distance from an uneven tree's node to each child, or 0 for a leaf that the node holds.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct ChildSteps(ushort WhenFalse, ushort WhenTrue);

/// <summary>The trees of a file, end to end in each of its lists.</summary>
/// <param name="Dimension">How many values a leaf holds.</param>
/// <param name="Conditions">For each level of a symmetric tree, or each node of an uneven one.</param>
/// <param name="Sizes">How many of <paramref name="Conditions"/> each tree has.</param>
/// <param name="Steps">For each node, or empty where the trees are symmetric.</param>
/// <param name="FirstValues">For each node of an uneven tree, where its leaf's values begin.</param>
internal sealed record SavedTrees(
    int Dimension,
    int[] Conditions,
    int[] Sizes,
    double[] LeafValues,
    double[] LeafWeights,
    ChildSteps[] Steps,
    int[] FirstValues)
{
    public static SavedTrees Read(FlatTable model) => new(
        model.Scalar<int>(0),
        model.List<int>(1),
        model.List<int>(2),
        model.List<double>(8),
        model.List<double>(9),
        model.List<ChildSteps>(10),
        model.List<int>(11));

    /// <param name="conditions">All that the file lists, which its trees name by their places.</param>
    public ImmutableArray<Tree> Convert(Condition[] conditions) => new Converter(this, conditions).Convert();

    private readonly record struct Node(int Number, double Weight);

    private sealed class Converter(SavedTrees saved, Condition[] conditions)
    {
        private const int MostLevels = 30;

        private readonly TreeBuilder builder = new();
        private int leavesRead;

        private int LeafCount => saved.LeafValues.Length / saved.Dimension;

        public ImmutableArray<Tree> Convert()
        {
            var trees = new List<Tree>();
            var first = 0;
            foreach (var size in saved.Sizes)
            {
                var own = saved.Conditions.AsSpan(first, size);
                builder.Clear();
                trees.Add(builder.Build((saved.Steps.Length == 0 ? AddSymmetric(own) : AddUneven(own, first)).Number));
                first += size;
            }

            Damage.Unless(first == saved.Conditions.Length && leavesRead == LeafCount, "Its trees are incomplete.");
            return [.. trees];
        }

        private Node AddSymmetric(ReadOnlySpan<int> levels)
        {
            Damage.Unless(levels.Length <= MostLevels, "A tree is impossibly deep.");
            return AddLevels(levels, TakeLeaves(1 << levels.Length));
        }

        // Level i gives bit i of a leaf's number, so the last is the root. Most leaves of a deep tree had no training
        // row and hold zero, and a branch whose leaves are all alike becomes one leaf.
        private Node AddLevels(ReadOnlySpan<int> levels, int firstLeaf)
        {
            var count = 1 << levels.Length;
            var values = saved.LeafValues.AsSpan(firstLeaf * saved.Dimension, count * saved.Dimension);
            return values[saved.Dimension..].SequenceEqual(values[..^saved.Dimension])
                ? AddLeaf(firstLeaf, count)
                : AddSplit(
                    levels[^1], AddLevels(levels[..^1], firstLeaf), AddLevels(levels[..^1], firstLeaf + (count / 2)));
        }

        // Children come after their parents.
        private Node AddUneven(ReadOnlySpan<int> own, int firstNode)
        {
            var nodes = new Node[own.Length];
            for (var node = own.Length - 1; node >= 0; node--)
            {
                Node Child(int step) => step > 0 ? nodes[node + step] : AddLeafOf(firstNode + node);
                var steps = saved.Steps[firstNode + node];
                nodes[node] = steps == default
                    ? Child(0)
                    : AddSplit(own[node], Child(steps.WhenFalse), Child(steps.WhenTrue));
            }

            return nodes[0];
        }

        private Node AddLeafOf(int node)
        {
            TakeLeaves(1);
            var (leaf, misalignment) = Math.DivRem(saved.FirstValues[node], saved.Dimension);
            Damage.Unless(misalignment == 0, "A leaf's values are out of place.");
            return AddLeaf(leaf, 1);
        }

        private int TakeLeaves(int count)
        {
            Damage.Unless(count <= LeafCount - leavesRead, "It has more leaves than values.");
            leavesRead += count;
            return leavesRead - count;
        }

        private Node AddLeaf(int leaf, int count)
        {
            var values = saved.LeafValues.AsSpan(checked(leaf * saved.Dimension), saved.Dimension);
            var weight = saved.LeafWeights is [] ? 0 : new ArraySegment<double>(saved.LeafWeights, leaf, count).Sum();
            return new(builder.AddLeaf(values, weight), weight);
        }

        private Node AddSplit(int condition, Node whenFalse, Node whenTrue)
        {
            var (split, holdsOnLeft) = conditions[condition];
            var (left, right) = holdsOnLeft ? (whenTrue, whenFalse) : (whenFalse, whenTrue);
            var weight = left.Weight + right.Weight;
            return new(builder.AddSplit(split, left.Number, right.Number, weight), weight);
        }
    }
}

using Serving.Common;
using Serving.Formats.Python;
using Serving.Inference.Trees;

namespace Serving.Formats.ScikitLearn.Trees;

/// <summary>Fills the values of a leaf, given its node.</summary>
internal delegate void LeafWriter(int node, Span<double> values);

/// <summary>A decision tree's <c>tree_</c>, read in place. A child comes after its parent.</summary>
internal sealed class SavedTree
{
    private static readonly string[] KnownFields =
    [
        "left_child", "right_child", "feature", "threshold", "impurity", "n_node_samples", "weighted_n_node_samples",
        "missing_go_to_left",
    ];

    private readonly Estimator owner;
    private readonly NumpyArray nodes;
    private readonly NumpyArray values;
    private readonly Func<int, double> left;
    private readonly Func<int, double> right;
    private readonly Func<int, double> feature;
    private readonly Func<int, double> weight;

    public SavedTree(Estimator owner)
    {
        this.owner = owner;
        var tree = owner.Child("tree_");
        nodes = tree.Required("nodes") as NumpyArray ?? throw new InvalidDataException("A tree has no nodes.");
        values = tree.Required("values") as NumpyArray ?? throw new InvalidDataException("A tree has no values.");
        Damage.Unless(values.Shape is [_, > 0, > 0] && values.Shape[0] == nodes.Length, "A tree lacks some values.");
        owner.Values.Spend((16L * nodes.Length) + values.Length);
        if (nodes.Type.Fields.Keys.Except(KnownFields).FirstOrDefault() is { } unknown)
        {
            throw owner.Unsupported($"nodes with the field {Estimator.Describe(unknown)}", "Upgrade Serving.");
        }

        (left, right) = (Field("left_child"), Field("right_child"));
        (feature, weight) = (Field("feature"), Field("weighted_n_node_samples"));
    }

    public int TargetCount => values.Shape[1];

    public Func<int, double> Field(string name) =>
        nodes.Field(name) ?? throw new InvalidDataException($"A tree's nodes lack '{name}'.");

    /// <summary>A regression's value for a target, or the weight of one of a target's classes.</summary>
    public double Value(int node, int target = 0, int label = 0) =>
        values.Number((((node * TargetCount) + target) * values.Shape[2]) + label);

    /// <summary>Before 1.4 a leaf held its classes' weights, and since then their shares.</summary>
    public void WriteProbabilities(int node, int target, Span<double> probabilities)
    {
        var total = 0.0;
        for (var label = 0; label < probabilities.Length; label++)
        {
            total += probabilities[label] = Value(node, target, label);
        }

        for (var label = 0; label < probabilities.Length && total != 0 && !owner.Since(4); label++)
        {
            probabilities[label] /= total;
        }
    }

    /// <summary>The number of splits above each node.</summary>
    public int[] Depths()
    {
        var depths = new int[nodes.Length];
        foreach (var node in Splits())
        {
            depths[(int)left(node)] = depths[(int)right(node)] = depths[node] + 1;
        }

        return depths;
    }

    /// <summary>For each column, how much its splits lower the impurity.</summary>
    public double[] ImpurityDecreases()
    {
        var impurity = Field("impurity");
        double Weighted(double node) => weight((int)node) * impurity((int)node);
        owner.Values.Spend(owner.Integer("n_features_in_"));
        var sums = new double[owner.Integer("n_features_in_")];
        foreach (var node in Splits())
        {
            sums[(int)feature(node)] += Weighted(node) - Weighted(left(node)) - Weighted(right(node));
        }

        return Array.ConvertAll(sums, sum => sum / weight(0));
    }

    /// <summary>scikit-learn rounds a value to a float, and sends it left if that is at most the threshold.</summary>
    /// <param name="featureOf">The ensemble's feature for each of the tree's columns.</param>
    /// <param name="isSparse">In a sparse matrix, NaN always goes right.</param>
    public void AddNodes(TreeBuilder tree, Func<int, int> featureOf, int leafWidth, LeafWriter writeLeaf, bool isSparse)
    {
        var (threshold, missingGoesLeft) = (Field("threshold"), isSparse ? null : nodes.Field("missing_go_to_left"));
        var leaf = new double[leafWidth];
        for (var node = 0; node < nodes.Length; node++)
        {
            if (left(node) < 0)
            {
                Array.Clear(leaf);
                writeLeaf(node, leaf);
                tree.AddLeaf(leaf, weight(node));
                continue;
            }

            var split = SplitOf(featureOf((int)feature(node)), threshold(node), missingGoesLeft?.Invoke(node) > 0);
            tree.AddSplit(split, (int)left(node), (int)right(node), weight(node));
        }
    }

    // A random threshold is NaN where training had an infinity. No number is at most that.
    private static Split SplitOf(int feature, double threshold, bool missingGoesLeft) => double.IsNaN(threshold)
        ? Split.OneOf(feature, [], missingGoesLeft)
        : Split.AtMost(feature, FloatThresholds.AtMost(LargestFloatUpTo(threshold)), missingGoesLeft);

    private static float LargestFloatUpTo(double bound) =>
        (float)bound <= bound ? (float)bound : MathF.BitDecrement((float)bound);

    private IEnumerable<int> Splits() => Enumerable.Range(0, nodes.Length).Where(node => left(node) >= 0);
}

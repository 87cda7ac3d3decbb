using System.Collections.Immutable;
using System.Numerics;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Inference.Scoring;
using Serving.Inference.Trees;

namespace Serving.Inference.Tests.Explanations;

/// <summary>Shapley values by their definition, and short ways to build and explain small models.</summary>
internal static class Games
{
    /// <param name="valueOf">The value of the coalition of the players whose bits are set.</param>
    public static double[] Shapley(int players, Func<int, double> valueOf)
    {
        static double Factorial(int n) => n <= 1 ? 1 : n * Factorial(n - 1);

        double[] values = [.. Enumerable.Range(0, 1 << players).Select(valueOf)];
        double Gain(int player, int others) => (values[others | (1 << player)] - values[others])
            * Factorial(BitOperations.PopCount((uint)others))
            * Factorial(players - 1 - BitOperations.PopCount((uint)others)) / Factorial(players);

        return
        [
            .. Enumerable.Range(0, players).Select(player => Enumerable.Range(0, 1 << players)
                .Where(others => (others & (1 << player)) == 0).Sum(others => Gain(player, others))),
        ];
    }

    /// <summary>A tree's mean output when only the features of a coalition are known.</summary>
    public static double Expected(Tree tree, double[] row, int known, int output, int index = 0)
    {
        var node = tree.Nodes[index];
        if (node.IsLeaf)
        {
            return tree.ValuesOf(node).ToArray().ElementAtOrDefault(output - tree.FirstOutput);
        }

        double Below(int child) => Expected(tree, row, known, output, child);
        var leftShare = node.Weight == 0 ? 0.5 : (double)tree.Nodes[index + 1].Weight / node.Weight;
        return (known & (1 << node.Split.Feature)) != 0
            ? Below(node.Split.GoesLeft(row[node.Split.Feature]) ? index + 1 : node.Right)
            : (leftShare * Below(index + 1)) + ((1 - leftShare) * Below(node.Right));
    }

    public static ImmutableArray<int> Inputs(this ModelBuilder builder, int count) =>
        [.. Enumerable.Range(0, count).Select(index => builder.AddInput(new InputField($"f{index}")))];

    public static ImmutableArray<int> Ensemble(
        this ModelBuilder builder, ImmutableArray<int> inputs, params Tree[] trees)
    {
        var outputs = trees.Max(tree => tree.FirstOutput + tree.LeafWidth);
        return builder.Add(new TreeEnsembleStep(inputs, [.. trees], [.. new double[outputs]], Precision.Binary64));
    }

    /// <summary>One split at 0.5, where by default a quarter of the weight goes left.</summary>
    public static Tree Stump(int feature, double[] left, double[] right, double[]? weights = null)
    {
        weights ??= [1, 3, 4];
        var tree = new TreeBuilder();
        var (first, second) = (tree.AddLeaf(left, weights[0]), tree.AddLeaf(right, weights[1]));
        return tree.Build(tree.AddSplit(Split.AtMost(feature, 0.5, false), first, second, weights[2]));
    }

    public static Batch BatchOf(Model model, params double[][] rows)
    {
        var batch = new Batch(model.Schema);
        foreach (var values in rows)
        {
            var row = batch.AddRows();
            foreach (var (field, value) in values.Index())
            {
                batch.SetNumber(row, field, value);
            }
        }

        return batch;
    }

    public static ExplainedRow?[] Explain(this Scorer scorer, params double[][] rows)
    {
        using var batch = BatchOf(scorer.Model, rows);
        return ExplainedRows.Of(scorer, batch);
    }

    public static void AssertClose(IEnumerable<double> expected, IEnumerable<double> found, double tolerance = 1e-11) =>
        Assert.Equal(expected, found, (first, second) => Math.Abs(first - second) <= tolerance);
}

using System.Text;
using Serving.Benchmarks.Engines.Models;
using Serving.Inference.Steps;
using Serving.Inference.Trees;

namespace Serving.Benchmarks.Engines.Peers;

/// <summary>An ensemble as a LightGBM model file, which ML.NET reads too.</summary>
internal static class LightGbmText
{
    private const int Categorical = 1;
    private const int DefaultLeft = 2;
    private const int NaNIsMissing = 8;

    public static string Of(Ensemble ensemble)
    {
        var (objective, setting) = ensemble.Link switch
        {
            Link.Logistic => ("binary", " sigmoid:1"),
            Link.Softmax => ("multiclass", $" num_class:{ensemble.Outputs}"),
            _ => ("regression", ""),
        };
        var features = Enumerable.Range(0, ensemble.Width);
        var text = new StringBuilder("tree\nversion=v4\nlabel_index=0\n")
            .Line("num_class", [ensemble.Outputs])
            .Line("num_tree_per_iteration", [ensemble.Outputs])
            .Line("max_feature_idx", [ensemble.Width - 1])
            .Line("objective", [objective + setting])
            .Line("feature_names", features.Select(feature => $"Column_{feature}"))
            .Line("feature_infos", features.Select(_ => "none"));

        // A split with no missing type is quicker.
        var missing = ensemble.Rows.Any(float.IsNaN) ? NaNIsMissing : 0;
        string[] trees = [.. ensemble.Step.Trees.Select((tree, index) => Of(ensemble, tree, index, missing))];
        text.Line("tree_sizes", trees.Select(tree => tree.Length)).Append('\n').AppendJoin("", trees);
        return $"{text}end of trees\n\nparameters:\n[objective: {objective}]\n[num_class: {ensemble.Outputs}]\n" +
            "[sigmoid: 1]\n[categorical_feature: ]\nend of parameters\n";
    }

    private static string Of(Ensemble ensemble, Tree tree, int index, int missing)
    {
        var splits = Ensemble.SplitsOf(tree).ToList();
        var sets = splits.Where(split => split.Node.Split.IsCategorical).ToList();
        int Child(int node) => tree.Nodes[node].IsLeaf ? ~tree.Nodes[node].FirstLeaf : Ensemble.SplitNumber(tree, node);
        var children = splits.ConvertAll(split => IsMirrored(split.Node.Split)
            ? (Left: Child(split.Node.Right), Right: Child(split.Index + 1))
            : (Left: Child(split.Index + 1), Right: Child(split.Node.Right)));
        return new StringBuilder()
            .Line("Tree", [index])
            .Line("num_leaves", [tree.LeafCount])
            .Line("num_cat", [sets.Count])
            .Line("split_feature", splits.Select(split => split.Node.Split.Feature))
            .Line("split_gain", splits.Select(_ => 1))
            .Line("threshold", splits.Select(split => split.Node.Split.IsCategorical
                ? sets.FindIndex(set => set.Index == split.Index)
                : (double)Ensemble.FloatAtMost(split.Node.Split.Threshold)))
            .Line("decision_type", splits.Select(split => missing | KindOf(split.Node.Split)))
            .Line("left_child", children.Select(child => child.Left))
            .Line("right_child", children.Select(child => child.Right))
            .Line("leaf_value", ensemble.LeavesOf(tree))
            .Line("cat_boundaries", Enumerable.Range(0, sets.Count + 1).Select(set => 2 * set))
            .Line("cat_threshold", sets.SelectMany(set => WordsOf(set.Node.Split)))
            .Append("\n\n")
            .ToString();
    }

    private static int KindOf(Split split) =>
        split.IsCategorical ? Categorical : split.MissingGoesLeft ? DefaultLeft : 0;

    // LightGBM sends a missing category right, so such a split swaps its children and tests for the other codes.
    private static bool IsMirrored(Split split) => split.IsCategorical && split.MissingGoesLeft;

    // Two words hold the benchmark's codes.
    private static uint[] WordsOf(Split split)
    {
        var bits = split.Categories.Aggregate(0UL, (bits, code) => bits | (1UL << code));
        bits = IsMirrored(split) ? ~bits : bits;
        return [(uint)bits, (uint)(bits >> 32)];
    }

    private static StringBuilder Line<T>(this StringBuilder text, string key, IEnumerable<T> values) =>
        text.Append(key).Append('=').AppendJoin(' ', values).Append('\n');
}

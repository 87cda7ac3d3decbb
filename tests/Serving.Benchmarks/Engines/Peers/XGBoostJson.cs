using System.Text;
using Serving.Benchmarks.Engines.Models;
using Serving.Inference.Trees;

namespace Serving.Benchmarks.Engines.Peers;

/// <summary>A forest as an XGBoost model file: numeric splits, one output and no link.</summary>
internal static class XGBoostJson
{
    public static byte[] Of(Ensemble ensemble)
    {
        var trees = ensemble.Step.Trees;
        return Encoding.UTF8.GetBytes($$"""
            {"version": [1, 7, 4], "learner": {
              "attributes": {}, "feature_names": [], "feature_types": [],
              "objective": {"name": "reg:squarederror", "reg_loss_param": {"scale_pos_weight": "1"} },
              "learner_model_param": {
                "base_score": "0", "num_class": "0", "num_feature": "{{ensemble.Width}}", "num_target": "1"},
              "gradient_booster": {"name": "gbtree", "model": {
                "gbtree_model_param": {"num_parallel_tree": "1", "num_trees": "{{trees.Length}}"},
                "tree_info": {{List(trees.Select(_ => 0))}},
                "trees": {{List(trees.Select((tree, index) => Of(ensemble, tree, index)))}} } } } }
            """);
    }

    private static string Of(Ensemble ensemble, Tree tree, int index)
    {
        var order = BreadthFirst(tree);
        var (nodes, leaves) = (order.ConvertAll(node => tree.Nodes[node.Index]), ensemble.LeavesOf(tree));
        var lefts = new int[order.Count];
        Array.Fill(lefts, -1);
        for (var child = 1; child < order.Count; child += 2)
        {
            lefts[order[child].Parent] = child;
        }

        // XGBoost goes left below a condition, and reads only a number with an exponent or a point as a float.
        var conditions = nodes.Select(node => node.IsLeaf
            ? (float)leaves[node.FirstLeaf]
            : MathF.BitIncrement(Ensemble.FloatAtMost(node.Split.Threshold)));
        var ones = List(nodes.Select(_ => "1.0"));
        return $$"""
            {"id": {{index}},
             "tree_param": {"num_deleted": "0", "num_feature": "{{ensemble.Width}}", "num_nodes": "{{nodes.Count}}",
               "size_leaf_vector": "0"},
             "parents": {{List(order.Select(node => node.Parent))}},
             "left_children": {{List(lefts)}},
             "right_children": {{List(lefts.Select(left => left < 0 ? left : left + 1))}},
             "split_indices": {{List(nodes.Select(node => node.Split.Feature))}},
             "split_conditions": {{List(conditions.Select(condition => $"{condition:E8}"))}},
             "default_left": {{List(nodes.Select(node => node.Split.MissingGoesLeft ? 1 : 0))}},
             "split_type": {{List(nodes.Select(_ => 0))}},
             "base_weights": {{ones}}, "loss_changes": {{ones}}, "sum_hessian": {{ones}},
             "categories": [], "categories_nodes": [], "categories_segments": [], "categories_sizes": []}
            """;
    }

    // The order in which XGBoost grows a tree. It relies on siblings being neighbours.
    private static List<(int Index, int Parent)> BreadthFirst(Tree tree)
    {
        List<(int Index, int Parent)> order = [(0, int.MaxValue)];
        for (var parent = 0; parent < order.Count; parent++)
        {
            if (tree.Nodes[order[parent].Index] is { IsLeaf: false } node)
            {
                order.AddRange((order[parent].Index + 1, parent), (node.Right, parent));
            }
        }

        return order;
    }

    private static string List<T>(IEnumerable<T> values) => $"[{string.Join(',', values)}]";
}

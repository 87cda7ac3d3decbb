using Serving.Common;
using Serving.Formats.Onnx.Graph;

namespace Serving.Formats.Onnx.Trees;

/// <summary>Reads the parallel lists in which the ensemble operators keep their trees.</summary>
internal static class ForestAttributes
{
    /// <summary>Opsets 1 and 3, where leaves are nodes, and a tree's first node is its root.</summary>
    /// <param name="prefix">How the names of the lists of votes start.</param>
    public static Forest Read(Node node, string prefix, int targetCount)
    {
        var (trees, ids) = (node.Integers("nodes_treeids"), node.Integers("nodes_nodeids"));
        var (whenTrue, whenFalse) = (node.Integers("nodes_truenodeids"), node.Integers("nodes_falsenodeids"));
        var (features, thresholds) = (node.Integers("nodes_featureids"), node.Reals("nodes_values"));
        var (missing, hitRates) = (node.Integers("nodes_missing_value_tracks_true"), HitRates(node));
        BranchMode?[] modes = [.. node.Texts("nodes_modes").Select(ModeOf)];
        RequireEqualLengths(trees, ids, whenTrue, whenFalse, features, thresholds, modes);

        var indices = new Dictionary<(int Tree, int Id), int>(ids.Length);
        Damage.Unless(trees.Zip(ids).All(key => indices.TryAdd(key, indices.Count)), "A tree has a node twice.");
        int Find(int tree, int id) => indices.TryGetValue((tree, id), out var index)
            ? index
            : throw new InvalidDataException($"Tree {tree} has no node {id}.");
        ForestNode NodeAt(int index) => modes[index] is { } mode
            ? new Branch(
                mode,
                features[index],
                [thresholds[index]],
                missing.ElementAtOrDefault(index) == 1,
                Find(trees[index], whenTrue[index]),
                Find(trees[index], whenFalse[index]))
            : new Leaf([]);

        var all = Enumerable.Range(0, ids.Length);
        ForestNode[] nodes = [.. all.Select(at => NodeAt(at) with { HitRate = hitRates.ElementAtOrDefault(at) })];
        AddVotes(node, prefix, (tree, id) => nodes[Find(tree, id)]);
        int[] roots = [.. all.Where(index => index == 0 || trees[index] != trees[index - 1])];
        return new Forest(nodes, roots, targetCount, AggregateOf(node.Text("aggregate_function", "SUM")));
    }

    /// <summary>Opset 5, where leaves have lists of their own and may be shared.</summary>
    public static Forest ReadWithSeparateLeaves(Node node)
    {
        var (whenTrue, whenFalse) = (node.Integers("nodes_truenodeids"), node.Integers("nodes_falsenodeids"));
        var (trueIsLeaf, falseIsLeaf) = (node.Integers("nodes_trueleafs"), node.Integers("nodes_falseleafs"));
        var (features, thresholds) = (node.Integers("nodes_featureids"), node.Reals("nodes_splits"));
        var (targets, weights) = (node.Integers("leaf_targetids"), node.Reals("leaf_weights"));
        var (modes, missing) = (node.Reals("nodes_modes"), node.Integers("nodes_missing_value_tracks_true"));
        var members = new Queue<double>(node.Reals("membership_values"));
        RequireEqualLengths(whenTrue, whenFalse, trueIsLeaf, falseIsLeaf, features, thresholds, modes);
        RequireEqualLengths(targets, weights);

        var leaves = new List<ForestNode>();
        int Child(int id, int isLeaf)
        {
            if (isLeaf == 0)
            {
                Damage.Unless((uint)id < modes.Length, "A tree refers to a node that does not exist.");
                return id;
            }

            leaves.Add(new Leaf([(targets[id], weights[id])]));
            return modes.Length + leaves.Count - 1;
        }

        var branches = modes.Select(mode => Defined((BranchMode)mode)).Select((mode, index) => new Branch(
            mode,
            features[index],
            mode == BranchMode.Member ? NextSet(members) : [thresholds[index]],
            missing.ElementAtOrDefault(index) == 1,
            Child(whenTrue[index], trueIsLeaf[index]),
            Child(whenFalse[index], falseIsLeaf[index]))).ToList();
        return new Forest(
            [.. branches, .. leaves],
            [.. node.Integers("tree_roots").Select(root => Child(root, isLeaf: 0))],
            checked((int)node.Integer("n_targets", 0)),
            Defined((Aggregate)node.Integer("aggregate_function", (int)Aggregate.Sum)));
    }

    public static T Defined<T>(T value)
        where T : struct, Enum =>
        Enum.IsDefined(value) ? value : throw new InvalidDataException($"A tree has an unknown {typeof(T).Name}.");

    // Some converters wrote weights for branches too, and ONNX Runtime ignores those.
    private static void AddVotes(Node node, string prefix, Func<int, int, ForestNode> find)
    {
        var (trees, ids) = (node.Integers($"{prefix}_treeids"), node.Integers($"{prefix}_nodeids"));
        var (targets, weights) = (node.Integers($"{prefix}_ids"), node.Reals($"{prefix}_weights"));
        RequireEqualLengths(trees, ids, targets, weights);
        for (var vote = 0; vote < ids.Length; vote++)
        {
            (find(trees[vote], ids[vote]) as Leaf)?.Votes.Add((targets[vote], weights[vote]));
        }
    }

    // Most converters write 1 for every node, which says nothing.
    private static double[] HitRates(Node node) =>
        node.Reals("nodes_hitrates") is var rates && rates.Distinct().Skip(1).Any() ? rates : [];

    // NaN ends each set.
    private static double[] NextSet(Queue<double> members)
    {
        var set = new List<double>();
        while (members.TryDequeue(out var member) && !double.IsNaN(member))
        {
            set.Add(member);
        }

        return [.. set];
    }

    private static void RequireEqualLengths(params Array[] lists) =>
        Damage.Unless(lists.All(list => list.Length == lists[0].Length), "A tree ensemble's lists differ in length.");

    private static BranchMode? ModeOf(string name) => name switch
    {
        "LEAF" => null,
        "BRANCH_LEQ" => BranchMode.AtMost,
        "BRANCH_LT" => BranchMode.Below,
        "BRANCH_GTE" => BranchMode.AtLeast,
        "BRANCH_GT" => BranchMode.Above,
        "BRANCH_EQ" => BranchMode.Equal,
        "BRANCH_NEQ" => BranchMode.NotEqual,
        _ => throw new InvalidDataException("A tree has an unknown kind of node."),
    };

    private static Aggregate AggregateOf(string name) => name switch
    {
        "SUM" => Aggregate.Sum,
        "AVERAGE" => Aggregate.Average,
        "MIN" => Aggregate.Min,
        "MAX" => Aggregate.Max,
        _ => throw new InvalidDataException("A tree ensemble has an unknown aggregate_function."),
    };
}

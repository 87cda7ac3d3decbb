using Serving.Common;
using Serving.Formats.Onnx.Graph;
using Serving.Formats.Onnx.Values;
using Serving.Inference.Steps;
using Serving.Inference.Trees;

namespace Serving.Formats.Onnx.Trees;

/// <summary>Makes a forest's ensemble step, and gives its score for each target.</summary>
internal sealed class ForestScores
{
    private readonly Node node;
    private readonly Forest forest;
    private readonly BranchSplits splits;
    private readonly bool[] visited;
    private readonly List<List<ForestNode>> trees;

    public ForestScores(Node node, Forest forest)
    {
        (this.node, this.forest) = (node, forest);
        Damage.Unless(
            forest is { Roots.Length: > 0, TargetCount: > 0 }
                && forest.Votes.All(vote => (uint)vote.Target < forest.TargetCount),
            "A tree ensemble has no trees, or votes for an output that it lacks.");
        node.Columns.Spend(forest.TargetCount);
        splits = new BranchSplits(node.Columns, node.Input(0));
        visited = new bool[forest.Nodes.Length];
        trees = [.. forest.Roots.Select(Collect)];
        if (node.Input(0).IsApproximate)
        {
            node.Columns.Notes.Add(
                "Trees split on computed values, such as matrix products, whose last digit differs between " +
                "runtimes. A row that close to a threshold may reach another leaf than in ONNX Runtime.");
        }
    }

    /// <summary>The type in which ONNX Runtime holds the weights and their sums.</summary>
    public ElementType Type => node.Input(0).Type == ElementType.Double ? ElementType.Double : ElementType.Float;

    /// <summary>The targets that get a vote whichever leaves a row reaches.</summary>
    public HashSet<int> AlwaysVotedFor() =>
    [
        .. trees.Select(tree => tree.OfType<Leaf>().ToList()).SelectMany(leaves => leaves
            .SelectMany(leaf => leaf.Votes).CountBy(vote => vote.Target)
            .Where(votes => votes.Value == leaves.Count).Select(votes => votes.Key)),
    ];

    /// <param name="baseValues">For the first targets, or for none. They are added last, as in ONNX Runtime.</param>
    public Cell[] Compute(double[] baseValues)
    {
        Damage.Unless(baseValues.Length <= forest.TargetCount, "A tree ensemble has too many base values.");
        var math = node.MathIn(Type);
        Cell[] WithBase(IEnumerable<Cell> scores) =>
            [.. scores.Select((score, target) => math.Add(score, baseValues.ElementAtOrDefault(target)))];
        return forest.Aggregate switch
        {
            Aggregate.Sum => Sums(baseValues),
            Aggregate.Average => WithBase(Sums([]).Select(sum => math.Divide(sum, trees.Count))),
            Aggregate.Min => WithBase(Extremes(math.Min, double.PositiveInfinity)),
            _ => WithBase(Extremes(math.Max, double.NegativeInfinity)),
        };
    }

    // A last tree of one leaf adds the base values with the right rounding, and needs no further step.
    private Cell[] Sums(double[] baseValues)
    {
        var built = trees.ConvertAll(tree => Build(tree, firstOutput: 0, noVote: 0));
        foreach (var (target, value) in baseValues.Index().Where(entry => entry.Item != 0))
        {
            built.Add(Build([new Leaf([(target, value)])], firstOutput: 0, noVote: 0));
        }

        // The step is as wide as the votes reach: a binary classifier votes for one of its two classes.
        var sums = AddStep(built, built.Max(tree => tree.FirstOutput + tree.LeafWidth));
        return [.. sums, .. Enumerable.Repeat<Cell>(0, forest.TargetCount - sums.Length)];
    }

    // Each tree has outputs of its own, in which an infinity stands for no vote.
    private IEnumerable<Cell> Extremes(Func<IEnumerable<Cell>, Cell> pick, double noVote)
    {
        var (width, math) = (forest.TargetCount, node.MathIn(Type));
        node.Columns.Spend((long)width * trees.Count);
        List<Tree> built = [.. trees.Select((tree, index) => Build(tree, index * width, noVote))];
        var votes = AddStep(built, width * trees.Count);
        var byTarget = built
            .SelectMany(tree => Enumerable.Range(tree.FirstOutput, tree.LeafWidth))
            .ToLookup(output => output % width, output => votes[output]);
        return Enumerable.Range(0, width)
            .Select(target => pick(byTarget[target].DefaultIfEmpty(noVote)))
            .Select(best => math.If(math.Test(Operation.Equal, best, noVote), 0, best));
    }

    private Cell[] AddStep(List<Tree> built, int outputs)
    {
        var precision = Type == ElementType.Double ? Precision.Binary64 : Precision.Binary32;
        var step = new TreeEnsembleStep(splits.Inputs, [.. built], [.. new double[outputs]], precision);
        return [.. node.Columns.Add(step).Select(column => new Column(column))];
    }

    // A leaf holds a value for each target from the tree's first to its last.
    private Tree Build(List<ForestNode> tree, int firstOutput, double noVote)
    {
        var targets = tree.OfType<Leaf>().SelectMany(leaf => leaf.Votes, (_, vote) => vote.Target).ToList();
        var first = targets.Min();
        var values = new double[targets.Max() - first + 1];
        node.Columns.Spend((long)values.Length * tree.Count / 2);
        var builder = new TreeBuilder();
        foreach (var next in tree)
        {
            if (next is Branch branch)
            {
                var (split, trueIsLeft) = splits.Of(branch);
                var (yes, no) = (branch.WhenTrue, branch.WhenFalse);
                builder.AddSplit(split, trueIsLeft ? yes : no, trueIsLeft ? no : yes, branch.HitRate);
                continue;
            }

            Array.Fill(values, noVote);
            ((Leaf)next).Votes.ForEach(vote => values[vote.Target - first] = vote.Weight);
            builder.AddLeaf(values, next.HitRate);
        }

        return builder.Build(root: 0, firstOutput + first);
    }

    // The nodes below a root, whose children are now indices into the list.
    private List<ForestNode> Collect(int root)
    {
        List<ForestNode> tree = [Visit(root)];
        for (var index = 0; index < tree.Count; index++)
        {
            if (tree[index] is Branch branch)
            {
                branch = JoinEqualities(branch);
                tree[index] = branch with { WhenTrue = tree.Count, WhenFalse = tree.Count + 1 };
                tree.AddRange(Visit(branch.WhenTrue), Visit(branch.WhenFalse));
            }
            else if (tree[index] is Leaf { Votes: { Count: not 1 } votes }
                && (votes.Count == 0 || votes.DistinctBy(vote => vote.Target).Count() < votes.Count))
            {
                throw new UnsupportedPartException("a leaf with no weight, or with two for one output");
            }
        }

        return tree;
    }

    // Before opset 5, a set of categories is a chain of equalities that share their true child.
    private Branch JoinEqualities(Branch branch)
    {
        if (branch.Mode != BranchMode.Equal)
        {
            return branch;
        }

        var members = branch.Values.ToList();
        while (forest.Nodes[branch.WhenFalse] is Branch { Mode: BranchMode.Equal } next
            && (next.Feature, next.WhenTrue) == (branch.Feature, branch.WhenTrue))
        {
            // ONNX Runtime and the standard disagree on this.
            if (next.MissingIsTrue && !branch.MissingIsTrue)
            {
                throw new UnsupportedPartException("a set of categories with two rules for a missing value");
            }

            Visit(branch.WhenFalse);
            members.AddRange(next.Values);
            branch = branch with { WhenFalse = next.WhenFalse };
        }

        return branch with { Values = [.. members] };
    }

    private ForestNode Visit(int index)
    {
        Damage.Unless(!visited[index], "A tree reaches a node twice: it has a cycle or a shared child.");
        visited[index] = true;
        return forest.Nodes[index];
    }
}

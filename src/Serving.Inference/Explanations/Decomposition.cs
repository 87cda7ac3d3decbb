using Serving.Inference.Steps;
using Serving.Inference.Trees;

namespace Serving.Inference.Explanations;

/// <summary>Looks behind a model's result for a raw score that can be explained exactly.</summary>
internal sealed class Decomposition(Model model, ModelOutput explained)
{
    private readonly ColumnGraph graph = new(model);
    private readonly Dictionary<int, TreeFeatures> features = [];
    private (int[] Columns, double? Value) lastTotal = ([], null);

    private string ResultScale => Scales.OfResult(explained);

    /// <summary>The raw score of a regression or of one class, or null if it is no sum of terms and trees.</summary>
    public AdditiveScore? Find(int classIndex)
    {
        var result = RawScore.ResultOf(explained, classIndex);
        if (result.Class is not null)
        {
            return (explained.Labels.Length == 2 ? BehindLink(result) : null) ?? OfOneTree(result);
        }

        return Sum(result, ResultScale, (result.Column, 1))
            ?? BehindSoftmax(result.Column)
            ?? OfShares(result)
            ?? BehindLink(result)
            ?? OfOneTree(result);
    }

    private AdditiveScore? BehindLink(RawScore result)
    {
        var tail = new Tail(graph, result.Column);
        while (tail.TryExtend())
        {
            if (tail.Arguments.ToList() is [var column] && AffineForm.Of(graph, [(column, 1)]) is not null
                && Scales.Recognise(value => result.From(tail.Evaluate(_ => value))) is var (scale, sign))
            {
                return Sum(new RawScore(column) { Sign = sign }, scale, (column, sign));
            }
        }

        return null;
    }

    private AdditiveScore? BehindSoftmax(int column) => MarginsOf(column) switch
    {
        (var own, [var first, var second]) when (own == first ? second : first) is var rival =>
            Sum(new RawScore(own) { Rival = rival }, Scales.LogOdds, (own, 1), (rival, -1)),
        var (own, _) => Sum(new RawScore(own), Scales.Softmax, (own, 1)),
        null => null,
    };

    // A forest's votes always have the same total, so a share of them is itself a sum of trees.
    private AdditiveScore? OfShares(RawScore result)
    {
        if (SharesOf(result.Column) is not var (own, all))
        {
            return null;
        }

        if (!all.SequenceEqual(lastTotal.Columns))
        {
            var sum = Sum(result, ResultScale, [.. all.Select(column => (column, 1.0))]);
            var isConstant = sum is { Terms: [] } && sum.Trees.All(tree => tree.IsFlat);
            lastTotal = (all, isConstant ? sum!.Constant + sum.Trees.Sum(tree => tree.Mean) : null);
        }

        return lastTotal.Value is { } divisor ? Sum(result, ResultScale, (own, 1 / divisor))
            : BehindLink(new RawScore(own)) is { Scale: Scales.LogOdds } odds
                ? odds with { Scale = Scales.OneVersusRest }
                : null;
    }

    // Any function of one tree's leaf is the same tree with other leaves.
    private AdditiveScore? OfOneTree(RawScore result)
    {
        var tail = new Tail(graph, result.Column);
        while (tail.TryExtend())
        {
        }

        var firstColumns = tail.Arguments.Select(column => column - graph.MakerOf(column).Output).Distinct();
        if (firstColumns.ToList() is not [var first]
            || graph.MakerOf(first).Step is not TreeEnsembleStep { Trees: [var tree] } ensemble)
        {
            return null;
        }

        double Output(TreeNode leaf, int output)
        {
            var (start, index) = (ensemble.BaseScores[output], output - tree.FirstOutput);
            var value = (uint)index < tree.LeafWidth ? tree.ValuesOf(leaf)[index] : 0;
            return ensemble.Precision == Precision.Binary32 ? (float)start + (float)value : start + value;
        }

        var weighted = WeightedTree.Of(
            tree, FeaturesOf(first), leaf => result.From(tail.Evaluate(column => Output(leaf, column - first))));
        return weighted is null ? null : new AdditiveScore(result, ResultScale, 0, [], [weighted]);
    }

    private AdditiveScore? Sum(RawScore score, string scale, params (int Column, double Weight)[] columns)
    {
        if (AffineForm.Of(graph, columns) is not { } form)
        {
            return null;
        }

        var trees = new List<WeightedTree>();
        foreach (var tree in form.Ensembles.SelectMany(ensemble => TreesOf(ensemble.Key, ensemble.Value)))
        {
            if (tree is null)
            {
                return null;
            }

            trees.Add(tree);
        }

        var terms = form.Inputs.Select(
            term => new InputTerm(graph.InputOf(term.Column)!.Value, term.Column, term.Weight));
        return new AdditiveScore(score, scale, form.Constant, [.. terms], [.. trees]);
    }

    private IEnumerable<WeightedTree?> TreesOf(int firstColumn, double[] weights) =>
        ((TreeEnsembleStep)graph.MakerOf(firstColumn).Step!).Trees
            .Where(tree => weights.AsSpan(tree.FirstOutput, tree.LeafWidth).ContainsAnyExcept(0))
            .Select(tree => WeightedTree.Of(
                tree, FeaturesOf(firstColumn), leaf => Dot(tree.ValuesOf(leaf), weights.AsSpan(tree.FirstOutput))));

    private TreeFeatures FeaturesOf(int firstColumn) => features.TryGetValue(firstColumn, out var known)
        ? known
        : features[firstColumn] = new TreeFeatures(graph, graph.MakerOf(firstColumn).Step!.Inputs);

    // In floats, a softmax is spelt out as the shares of exp(margin - largest).
    private (int Own, int[] All)? MarginsOf(int column)
    {
        if (graph.MakerOf(graph.Unwrap(column)) is (LinkStep { Link: Link.Softmax } link, var output))
        {
            return (link.Inputs[output], [.. link.Inputs]);
        }

        if (SharesOf(column) is not var (own, all))
        {
            return null;
        }

        var differences = Array.ConvertAll(all, share =>
            graph.Match(share, Operation.Exp) is { } exp ? graph.Match(exp.Inputs[0], Operation.Subtract) : null);
        return differences.All(step => step is not null && step.Inputs[1] == differences[0]!.Inputs[1])
            ? (differences[all.IndexOf(own)]!.Inputs[0], [.. differences.Select(step => step!.Inputs[0])])
            : null;
    }

    /// <summary>For a column that is one of several over their sum, that one and all of them.</summary>
    private (int Own, int[] All)? SharesOf(int column)
    {
        if (graph.MakerOf(graph.Unwrap(column)) is (LinkStep { Link: Link.Normalize } link, var output))
        {
            return (link.Inputs[output], [.. link.Inputs]);
        }

        if (graph.Match(column, Operation.Divide) is not { Inputs: [var own, var rest] })
        {
            return null;
        }

        var all = new List<int>();
        for (; graph.Match(rest, Operation.Add) is { } sum; rest = sum.Inputs[0])
        {
            all.Add(graph.Unwrap(sum.Inputs[1]));
        }

        all.Add(graph.Unwrap(rest));
        return all.Contains(graph.Unwrap(own)) ? (graph.Unwrap(own), [.. all]) : null;
    }

    private static double Dot(ReadOnlySpan<double> values, ReadOnlySpan<double> weights)
    {
        var sum = 0.0;
        for (var index = 0; index < values.Length; index++)
        {
            sum += weights[index] == 0 ? 0 : values[index] * weights[index];
        }

        return sum;
    }
}

using System.Collections.Immutable;
using System.Globalization;
using Serving.Common;
using Serving.Inference;
using Serving.Inference.Steps;
using Serving.Inference.Trees;

namespace Serving.Formats.XGBoost;

/// <summary>Converts a booster's trees. XGBoost rounds a value to a float, and sends it left if that is less.</summary>
internal sealed class XGBoostTrees(Booster booster, ModelBuilder builder, int[] columns)
{
    private readonly EnsembleFeatures features = new();

    /// <summary>Uses the rounds up to the best one, as XGBoost's scikit-learn classes do.</summary>
    public ImmutableArray<int> Add(ImmutableArray<double> baseMargins, List<string> notes)
    {
        Damage.Unless(booster.TreeOutputs.Length == booster.Trees.Length, "tree_info has the wrong length.");
        var count = booster.Trees.Length;
        if (Attribute("best_iteration") is >= 0 and var best && TreesInRounds(best + 1) is var used && used < count)
        {
            notes.Add(
                $"best_iteration is {best}, so the first {best + 1} rounds score ({used} of {count} trees), as in " +
                "XGBClassifier and XGBRegressor. Booster.predict uses them all: for that, call " +
                "set_attr(best_iteration=None) before saving.");
            count = (int)used;
        }

        ImmutableArray<Tree> trees = [.. Enumerable.Range(0, count).Select(Convert)];
        return builder.Add(new TreeEnsembleStep(features.Columns, trees, baseMargins, Precision.Binary32));
    }

    // Files before 1.6 do not state the number of parallel trees, but it shows in other ways.
    private long TreesInRounds(long rounds)
    {
        if (booster.RoundStarts.Length > 0)
        {
            return booster.RoundStarts[Math.Min(rounds, booster.RoundStarts.Length - 1)];
        }

        var parallel = booster.OutputCount > 1
            ? booster.TreeOutputs.TakeWhile(output => output == 0).Count()
            : Math.Max(booster.ParallelTrees, (Attribute("best_ntree_limit") ?? 0) / rounds);
        return checked(rounds * Math.Max(1, parallel) * booster.OutputCount);
    }

    private long? Attribute(string name) =>
        booster.Attributes.TryGetValue(name, out var text) ? int.Parse(text, CultureInfo.InvariantCulture) : null;

    private Tree Convert(int index)
    {
        var tree = new TreeBuilder();
        var weight = index < booster.TreeWeights.Length ? booster.TreeWeights[index] : 1;
        var nodes = booster.Trees[index].Nodes;
        foreach (var node in nodes)
        {
            // A pruned node stays in the array, unreachable, with every bit of its feature set.
            if (node.Left < 0 || node.Feature == int.MaxValue)
            {
                tree.AddLeaf([.. (node.Vector ?? [node.Value]).Select(value => (double)(value * weight))], node.Cover);
            }
            else
            {
                AddSplit(tree, node);
            }
        }

        return tree.Build(0, booster.TreeOutputs[index]);
    }

    private void AddSplit(TreeBuilder tree, BoosterNode node)
    {
        Damage.Unless((uint)node.Feature < columns.Length, "A tree splits on a feature that the model does not have.");
        var column = columns[node.Feature];
        if (node.Categories is { } codes)
        {
            // A fraction is dropped, and a negative value is in no set. The set goes right.
            var code = builder.Apply(Operation.Floor, builder.Apply(Operation.RoundToFloat, column));
            tree.AddSplit(Split.OneOf(features.Of(code), codes, !node.DefaultLeft), node.Right, node.Left, node.Cover);
            return;
        }

        var split = FloatThresholds.Below(node.Value) is { } threshold
            ? Split.AtMost(features.Of(column), threshold, node.DefaultLeft)
            : Split.OneOf(features.Of(column), [], node.DefaultLeft);
        tree.AddSplit(split, node.Left, node.Right, node.Cover);
    }
}

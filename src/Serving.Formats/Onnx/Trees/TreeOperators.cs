using Serving.Common;
using Serving.Formats.Onnx.Graph;
using Serving.Formats.Onnx.Operators;
using Serving.Formats.Onnx.Values;

namespace Serving.Formats.Onnx.Trees;

/// <summary>The ensembles that give a number for each target.</summary>
internal static class TreeOperators
{
    public static Tensor Regressor(Node node)
    {
        var forest = ForestAttributes.Read(node, "target", checked((int)node.Integer("n_targets", 0)));
        var baseValues = node.Reals("base_values");
        Damage.Unless(
            baseValues.Length == 0 || baseValues.Length == forest.TargetCount,
            "A tree ensemble must have a base value for each target, or none.");
        var scores = new ForestScores(node, forest);

        // ONNX Runtime drops the base value of a target without a vote, and the standard does not.
        if (baseValues.Any(value => value != 0) && scores.AlwaysVotedFor().Count < forest.TargetCount)
        {
            throw new UnsupportedPartException("base values where a target may get no vote");
        }

        return PostTransforms.Of(node)
            .ForTargets(node, ElementType.Float, scores.Compute(baseValues), forest.HasNegativeWeights);
    }

    public static Tensor Ensemble(Node node)
    {
        var forest = ForestAttributes.ReadWithSeparateLeaves(node);
        var scores = new ForestScores(node, forest);
        var transform = ForestAttributes.Defined((PostTransform)node.Integer("post_transform", 0));
        if (forest.TargetCount > 1 && transform is PostTransform.Logistic or PostTransform.Softmax)
        {
            node.Columns.Notes.Add(
                $"The post_transform {transform:D} is read as {transform}, as in ONNX Runtime. " +
                "The ONNX standard has Softmax as 1 and Logistic as 2.");
        }

        return transform.ForTargets(node, scores.Type, scores.Compute([]), forest.HasNegativeWeights);
    }
}

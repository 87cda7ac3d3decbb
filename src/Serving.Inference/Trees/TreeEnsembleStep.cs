using System.Collections.Immutable;
using Serving.Inference.Steps;

namespace Serving.Inference.Trees;

/// <summary>The type in which an ensemble holds its leaves and sums. Splits always compare doubles.</summary>
public enum Precision
{
    /// <summary>Doubles.</summary>
    Binary64,

    /// <summary>Floats.</summary>
    Binary32,
}

/// <summary>Each output is its base score plus the leaves that the row reaches, added in tree order.</summary>
public sealed record TreeEnsembleStep(
    ImmutableArray<int> Inputs, ImmutableArray<Tree> Trees, ImmutableArray<double> BaseScores, Precision Precision)
    : ModelStep(Inputs)
{
    public override int OutputCount => BaseScores.Length;

    internal override void Validate()
    {
        InvalidModelException.ThrowUnless(
            OutputCount > 0 && Enum.IsDefined(Precision), "A tree ensemble has no output or an unknown precision.");
        ModelLimits.Require(Inputs.Length, ModelLimits.Columns, "features in one ensemble");
        ModelLimits.Require(
            Trees.Sum(tree => (long)tree.LeafValues.Length), ModelLimits.EnsembleLeafValues, "leaf values");
        foreach (var tree in Trees)
        {
            InvalidModelException.ThrowUnless(
                tree.FirstOutput >= 0 && tree.FirstOutput <= OutputCount - tree.LeafWidth,
                "A tree adds to an output that its ensemble does not have.");
            InvalidModelException.ThrowUnless(
                tree.Nodes.All(node => node.IsLeaf || (uint)node.Split.Feature < Inputs.Length),
                "A tree splits on a feature that its ensemble does not have.");
        }
    }

    internal override void Evaluate(ReadOnlySpan<double> inputs, Span<double> outputs)
    {
        for (var output = 0; output < outputs.Length; output++)
        {
            outputs[output] = Precision == Precision.Binary32 ? (float)BaseScores[output] : BaseScores[output];
        }

        foreach (var tree in Trees)
        {
            var leaf = tree.ValuesOf(tree.FindLeaf(inputs));
            var sums = outputs.Slice(tree.FirstOutput, leaf.Length);
            for (var index = 0; index < leaf.Length; index++)
            {
                sums[index] = Precision == Precision.Binary32
                    ? (float)sums[index] + (float)leaf[index]
                    : sums[index] + leaf[index];
            }
        }
    }
}

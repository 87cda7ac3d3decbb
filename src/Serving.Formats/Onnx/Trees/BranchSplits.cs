using System.Collections.Immutable;
using Serving.Common;
using Serving.Formats.Onnx.Values;
using Serving.Inference.Steps;
using Serving.Inference.Trees;

namespace Serving.Formats.Onnx.Trees;

/// <summary>Turns each branch mode into the one split rule. Anything but doubles is compared as floats.</summary>
internal sealed class BranchSplits(Columns columns, Tensor input)
{
    private readonly EnsembleFeatures features = new();
    private readonly Cell[] cells = input.Features();
    private readonly bool inFloats = input.Type != ElementType.Double;

    /// <summary>The columns that the splits so far read.</summary>
    public ImmutableArray<int> Inputs => features.Columns;

    /// <summary>The split, and whether the rows for which the branch is true go to its left.</summary>
    public (Split Split, bool TrueIsLeft) Of(Branch branch)
    {
        Damage.Unless((uint)branch.Feature < cells.Length, "A tree splits on a feature that its input lacks.");
        var cell = cells[branch.Feature];
        return branch.Mode switch
        {
            BranchMode.Equal or BranchMode.Member => (OneOf(cell, branch.Values, branch.MissingIsTrue), true),

            // NaN is unequal to everything, wherever the branch says that it goes.
            BranchMode.NotEqual => (OneOf(cell, branch.Values, missingGoesLeft: false), false),
            _ when double.IsNaN(branch.Values[0]) => (OneOf(cell, [], branch.MissingIsTrue), true),
            BranchMode.AtMost => (Under(cell, AtMost(branch.Values[0]), branch.MissingIsTrue), true),
            BranchMode.Below => (Under(cell, Below(branch.Values[0]), branch.MissingIsTrue), true),
            BranchMode.Above => (Under(cell, AtMost(branch.Values[0]), !branch.MissingIsTrue), false),
            _ => (Under(cell, Below(branch.Values[0]), !branch.MissingIsTrue), false),
        };
    }

    private double AtMost(double threshold) => inFloats ? FloatThresholds.AtMost((float)threshold) : threshold;

    private double? Below(double threshold) => inFloats
        ? FloatThresholds.Below((float)threshold)
        : double.IsNegativeInfinity(threshold) ? null : Math.BitDecrement(threshold);

    private Split Under(Cell cell, double? threshold, bool missingGoesLeft) => threshold is { } most
        ? Split.AtMost(features.Of(inFloats ? columns.BeforeRounding(cell) : columns.Of(cell)), most, missingGoesLeft)
        : OneOf(cell, [], missingGoesLeft);

    private Split OneOf(Cell cell, double[] values, bool missingGoesLeft)
    {
        var column = columns.Of(inFloats ? new Arithmetic(columns, ElementType.Float).Narrow(cell) : cell);
        if (values.All(value => value == (int)value))
        {
            return Split.OneOf(features.Of(column), values.Select(value => (int)value), missingGoesLeft);
        }

        ImmutableArray<double> keys = [.. values.Where(value => !double.IsNaN(value)).Distinct().Order()];
        var isMember = new LookupStep([column], keys, [.. keys.Select(_ => 0.0)]) { Otherwise = 1 };
        return Split.AtMost(features.Of(columns.Add(isMember)[0]), 0, missingGoesLeft);
    }
}

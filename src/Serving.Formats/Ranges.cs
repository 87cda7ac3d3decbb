using Serving.Common;
using Serving.Inference.Trees;

namespace Serving.Formats;

/// <summary>Finds the range in which a number lies, with a balanced tree.</summary>
internal static class Ranges
{
    /// <summary>Gives the row of the first range whose upper bound is at least the column's value.</summary>
    /// <param name="rows">One more than there are bounds, which ascend. A missing value gets the first.</param>
    public static TreeEnsembleStep Select(int column, double[] upperBounds, double[][] rows)
    {
        Damage.Unless(rows.Length == upperBounds.Length + 1, "A piecewise function has the wrong number of pieces.");
        var tree = new TreeBuilder();
        int Add(int first, int last)
        {
            var middle = (first + last) / 2;
            return first == last ? tree.AddLeaf(rows[first]) : tree.AddSplit(
                Split.AtMost(0, upperBounds[middle], missingGoesLeft: true), Add(first, middle), Add(middle + 1, last));
        }

        var root = Add(0, upperBounds.Length);
        return new([column], [tree.Build(root)], [.. new double[rows[0].Length]], Precision.Binary64);
    }
}

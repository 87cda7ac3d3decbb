using Serving.Common;

namespace Serving.Formats.ScikitLearn.Trees;

/// <summary>
/// Adds up a function of each member's answer, for bagging and AdaBoost. For a tree the function is applied to its
/// leaves, so that the trees make one ensemble; for any other model it becomes steps.
/// </summary>
internal static class MemberSum
{
    /// <param name="Columns">Those that it was fitted on.</param>
    /// <param name="OfLeaf">From a leaf's probabilities, or its one value, to what is added.</param>
    /// <param name="OfPredictions">The same function, on columns.</param>
    public sealed record Member(
        Estimator Model, int[] Columns, Func<double[], double[]> OfLeaf, Func<Prediction[], Feature[]> OfPredictions);

    public static Feature[] Of(Conversion conversion, Table table, int width, Member[] members)
    {
        Damage.Unless(members.Length > 0, "An ensemble has no members.");
        if (!members.All(member => TreeSum.IsTree(member.Model)))
        {
            var terms = members.Select(
                member => member.OfPredictions(conversion.Predict(member.Model, table.Select(member.Columns))));
            return terms.Aggregate((sums, next) => [.. sums.Zip(next, (sum, term) => sum + term)]);
        }

        var first = members[0].Model;
        table.Select(members.SelectMany(member => member.Columns).Distinct())
            .Floats(first, allowsMissing: !table.IsSparse && MissingValues.AreTaken(first));
        var sum = new TreeSum(conversion, table, width);
        foreach (var member in members)
        {
            var tree = sum.Read(member.Model);
            var classes = member.Model.Has("classes_") ? member.Model.Items("classes_").Length : 0;
            sum.Add(tree, (node, values) => member.OfLeaf(LeafOf(tree, node, classes)).CopyTo(values), member.Columns);
        }

        return sum.Finish();
    }

    private static double[] LeafOf(SavedTree tree, int node, int classes)
    {
        if (classes == 0)
        {
            return [.. Enumerable.Range(0, tree.TargetCount).Select(target => tree.Value(node, target))];
        }

        var probabilities = new double[classes];
        tree.WriteProbabilities(node, 0, probabilities);
        return probabilities;
    }
}

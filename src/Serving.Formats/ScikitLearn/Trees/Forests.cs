using Serving.Common;
using Serving.Inference.Steps;

namespace Serving.Formats.ScikitLearn.Trees;

/// <summary>A tree alone, and the forests that average theirs.</summary>
internal static class Forests
{
    private const double EulersConstant = 0.5772156649015329;

    // An isolation forest's offset is often a training row's own score. Such a row is normal, however a power rounds.
    private const double RoundingError = 1e-15;

    public static bool IsForest(Estimator model) =>
        model.Class is "RandomForestClassifier" or "RandomForestRegressor"
            or "ExtraTreesClassifier" or "ExtraTreesRegressor";

    public static Prediction[] Regressor(Conversion conversion, Estimator model, Table table)
    {
        var means = Average(conversion, model, table, model.Integer("n_outputs_"), tree => (node, values) =>
        {
            for (var target = 0; target < values.Length; target++)
            {
                values[target] = tree.Value(node, target);
            }
        });
        return Array.ConvertAll(means, mean => new Prediction(mean));
    }

    /// <summary>A leaf holds the probabilities of each target's classes in turn.</summary>
    public static Prediction[] Classifier(Conversion conversion, Estimator model, Table table)
    {
        object?[][] classes = model.Integer("n_outputs_") == 1
            ? [model.Items("classes_")]
            : Array.ConvertAll(model.Items("classes_"), model.Values.Items);
        List<int> starts = [0];
        Array.ForEach(classes, labels => starts.Add(starts[^1] + labels.Length));
        var means = Average(conversion, model, table, starts[^1], tree => (node, values) =>
        {
            for (var target = 0; target < classes.Length; target++)
            {
                tree.WriteProbabilities(node, target, values[starts[target]..starts[target + 1]]);
            }
        });
        return [.. classes.Select((labels, at) => Prediction.MostProbable(labels, means[starts[at]..starts[at + 1]]))];
    }

    /// <summary>A row that few splits isolate is an anomaly, with the class -1 and a negative score.</summary>
    public static Prediction[] Isolation(Conversion conversion, Estimator model, Table table)
    {
        // Since 1.6 it checks no value.
        table = model.Since(6) ? table.Map((feature, _) => feature.AsNumber(model)) : Checked(model, table);
        var sum = new TreeSum(conversion, table, width: 1);
        var (members, subsets) = (model.Children("estimators_"), model.Items("estimators_features_"));
        foreach (var (member, subset) in members.Zip(subsets))
        {
            var tree = sum.Read(member);
            var (depths, rows) = (tree.Depths(), tree.Field("n_node_samples"));
            var columns = model.Integer("_max_features") == table.Width ? null : model.Values.Integers(subset);
            sum.Add(tree, (node, values) => values[0] = depths[node] + 1 + AveragePath(rows(node)) - 1, columns);
        }

        var (depth, usual) = (sum.Finish()[0], members.Length * AveragePath(model.Number("max_samples_")));
        var exponent = usual == 0 ? depth.Constant(-1) : -depth / usual;
        var score = -depth.Constant(2).Apply(Operation.Power, exponent) - model.Number("offset_");
        return [new(score.AtLeast(-RoundingError)) { Classes = [-1L, 1L], Decision = [score], IsAnomalyScore = true }];
    }

    private static double AveragePath(double rows) => rows switch
    {
        <= 1 => 0,
        2 => 1,
        _ => (2 * (Math.Log(rows - 1) + EulersConstant)) - (2 * (rows - 1) / rows),
    };

    private static Table Checked(Estimator model, Table table) =>
        table.Floats(model, allowsMissing: !table.IsSparse && MissingValues.AreTaken(model));

    private static Feature[] Average(
        Conversion conversion, Estimator model, Table table, int width, Func<SavedTree, LeafWriter> writerOf)
    {
        var members = IsForest(model) ? model.Children("estimators_") : [model];
        Damage.Unless(members.Length > 0, "A forest has no trees.");
        model.Values.Spend(width);
        var sum = new TreeSum(conversion, Checked(model, table), width);
        foreach (var tree in members.Select(sum.Read))
        {
            sum.Add(tree, writerOf(tree));
        }

        return Array.ConvertAll(sum.Finish(), total => members.Length == 1 ? total : total / members.Length);
    }
}

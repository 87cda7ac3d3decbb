using System.Collections.Immutable;
using Serving.Common;
using Serving.Formats.Spark.Storage;
using Serving.Inference.Trees;

namespace Serving.Formats.Spark.Predictors;

/// <summary>The trees of a model, which has a row for each node, in any order.</summary>
internal sealed class SavedTrees
{
    private readonly Frame frame;
    private readonly Element[] elements;
    private readonly EnsembleFeatures features = new();
    private readonly Dictionary<string, ArraySegment<double>[]> columns = [];
    private readonly ParquetTable nodes;
    private readonly string prefix;
    private readonly bool countsClasses;
    private readonly (double Weight, int[] Rows)[] trees;

    public SavedTrees(Frame frame, Stage stage)
    {
        this.frame = frame;
        elements = frame.Vector(stage.Column("featuresCol"), stage.Metadata.Required("numFeatures").ToInteger());
        nodes = stage.Data;
        countsClasses = stage.Class is "DecisionTreeClassificationModel" or "RandomForestClassificationModel";
        var isEnsemble = !stage.Class.StartsWith("DecisionTree", StringComparison.Ordinal);
        prefix = isEnsemble ? "nodeData." : "";
        trees = isEnsemble ? ListTrees(stage) : [(1, [.. Enumerable.Range(0, nodes.Numbers("id").Length)])];
    }

    public int Count => trees.Length;

    /// <summary>Adds the ensemble, and returns the sums of the leaves' values.</summary>
    public ImmutableArray<int> Add(Func<Leaf, double[]> valuesOf)
    {
        ImmutableArray<Tree> built = [.. trees.Select(tree => Build(tree.Rows, tree.Weight, valuesOf))];
        var width = built[0].LeafWidth;
        Damage.Unless(built.All(tree => tree.LeafWidth == width), "Its trees have different classes.");
        return frame.Builder.Add(
            new TreeEnsembleStep(features.Columns, built, [.. new double[width]], Precision.Binary64));
    }

    private (double Weight, int[] Rows)[] ListTrees(Stage stage)
    {
        // Some releases save this table as tuples, without names.
        var about = new ParquetTable(stage.Folder.Folder("treesMetadata"));
        var (id, weight) = about.Has("treeID") ? ("treeID", "weights") : ("_1", "_3");
        var rows = nodes.Numbers("treeID").Index().ToLookup(row => row.Item[0], row => row.Index);
        var listed = about.Numbers(id).Zip(about.Numbers(weight), (ids, weights) => (Id: ids[0], Weight: weights[0]))
            .Order().ToList();
        Damage.Unless(
            listed.Select(tree => tree.Id).SequenceEqual(rows.Select(tree => tree.Key).Order())
                && listed.Count == (stage.Metadata.Optional("numTrees")?.ToInteger() ?? listed.Count),
            "Some of its trees are missing.");
        return [.. listed.Select(tree => (tree.Weight, rows[tree.Id].ToArray()))];
    }

    private ArraySegment<double> List(string name, int row) =>
        (columns.TryGetValue(name, out var column) ? column : columns[name] = nodes.Numbers(prefix + name))[row];

    private int Integer(string name, int row) => checked((int)List(name, row)[0]);

    private Tree Build(int[] rows, double treeWeight, Func<Leaf, double[]> valuesOf)
    {
        var tree = new TreeBuilder();
        foreach (var (position, row) in rows.OrderBy(row => Integer("id", row)).Index())
        {
            Damage.Unless(Integer("id", row) == position, "A tree lacks a node, or has one twice.");

            // The statistics are the weight of each class or, for a regression, the weight and two sums.
            var statistics = List("impurityStats", row);
            var weight = countsClasses ? statistics.Sum() : statistics.FirstOrDefault();
            if (Integer("leftChild", row) == -1)
            {
                tree.AddLeaf(valuesOf(new Leaf(List("prediction", row)[0], statistics, treeWeight)), weight);
            }
            else
            {
                AddSplit(tree, row, weight);
            }
        }

        return tree.Build(0);
    }

    private void AddSplit(TreeBuilder tree, int row, double weight)
    {
        var (left, right) = (Integer("leftChild", row), Integer("rightChild", row));
        var element = elements[Integer("split.featureIndex", row)];
        var feature = features.Of(element.Column);
        var values = List("split.leftCategoriesOrThreshold", row);
        var count = Integer("split.numCategories", row);
        if (count == -1)
        {
            frame.Suggest(element, values[0]);
            tree.AddSplit(Split.AtMost(feature, values[0], missingGoesLeft: false), left, right, weight);
            return;
        }

        // Spark tests for the smaller side's categories, so NaN and any other value go to the larger side.
        var categories = values.Select(value => checked((int)value));
        if (values.Count > count / 2)
        {
            (categories, left, right) = (Enumerable.Range(0, count).Except(categories), right, left);
        }

        tree.AddSplit(Split.OneOf(feature, categories, missingGoesLeft: false), left, right, weight);
    }

    internal readonly record struct Leaf(double Prediction, ArraySegment<double> Statistics, double TreeWeight);
}

using System.Globalization;
using System.Text;
using System.Text.Json;
using Serving.Common;

namespace Serving.Formats.XGBoost;

/// <summary>Reads the document that XGBoost saves as JSON or UBJSON.</summary>
internal static class JsonBoosterReader
{
    public static Booster Read(JsonElement document)
    {
        // A serialised booster wraps the model beside its training configuration.
        document = document.Optional("Model") ?? document;
        var learner = document.Required("learner");
        var parameters = learner.Required("learner_model_param");
        var baseScores = parameters.Required("base_score").ToText().Trim('[', ']').Split(',');
        var booster = new Booster
        {
            Version = new Version(string.Join('.', document.ArrayOf("version", PythonJson.ToInteger))),
            Objective = learner.Required("objective").Required("name").ToText(),
            BaseScores = [.. baseScores.Select(score => float.Parse(score, CultureInfo.InvariantCulture))],
            FeatureCount = parameters.Required("num_feature").ToInteger(),
            ClassCount = parameters.Required("num_class").ToInteger(),
            TargetCount = parameters.Optional("num_target")?.ToInteger() ?? 1,
            Attributes = learner.Optional("attributes")?.EnumerateObject()
                .ToDictionary(attribute => attribute.Name, attribute => attribute.Value.ToText()) ?? [],
            FeatureNames = learner.ArrayOf("feature_names", PythonJson.ToText),
            FeatureTypes = learner.ArrayOf("feature_types", PythonJson.ToText),
        };
        var body = learner.Required("gradient_booster");
        return body.Required("name").ToText() switch
        {
            "gbtree" => WithTrees(booster, body.Required("model"), weights: body.Required("model")),
            "dart" => WithTrees(booster, body.Required("gbtree").Required("model"), weights: body),
            "gblinear" =>
                booster with { LinearWeights = body.Required("model").ArrayOf("weights", PythonJson.ToFloat) },
            var other => throw Booster.Unknown(other),
        };
    }

    private static Booster WithTrees(Booster booster, JsonElement model, JsonElement weights)
    {
        var parameters = model.Required("gbtree_model_param");
        var trees = model.ArrayOf("trees", tree => (Id: tree.Required("id").ToInteger(), Tree: ReadTree(tree)));
        Damage.Unless(
            trees.Length == parameters.Required("num_trees").ToInteger(),
            "It has another number of trees than it says.");
        return booster with
        {
            Trees = [.. trees.OrderBy(tree => tree.Id).Select(tree => tree.Tree)],
            TreeOutputs = model.ArrayOf("tree_info", PythonJson.ToInteger),
            TreeWeights = weights.ArrayOf("weight_drop", PythonJson.ToFloat),
            RoundStarts = model.ArrayOf("iteration_indptr", PythonJson.ToInteger),
            ParallelTrees = parameters.Optional("num_parallel_tree")?.ToInteger() ?? 1,
            Categories = model.Optional("cats")?.ArrayOf("enc", ReadCategoryNames) ?? [],
        };
    }

    private static BoosterTree ReadTree(JsonElement tree)
    {
        var lefts = tree.ArrayOf("left_children", PythonJson.ToInteger);
        var rights = tree.ArrayOf("right_children", PythonJson.ToInteger);
        var features = tree.ArrayOf("split_indices", PythonJson.ToInteger);
        var values = tree.ArrayOf("split_conditions", PythonJson.ToFloat);
        var defaults = tree.ArrayOf("default_left", PythonJson.ToInteger);
        var covers = tree.ArrayOf("sum_hessian", PythonJson.ToFloat);
        BoosterNode[] nodes =
        [
            .. lefts.Select((left, node) => new BoosterNode(
                left, rights[node], features[node], values[node], defaults[node] != 0,
                covers.ElementAtOrDefault(node))),
        ];
        AddCategorySets(tree, nodes);
        AddLeafVectors(tree, nodes);
        return new BoosterTree(nodes);
    }

    private static void AddCategorySets(JsonElement tree, BoosterNode[] nodes)
    {
        var codes = tree.ArrayOf("categories", PythonJson.ToInteger);
        var starts = tree.ArrayOf("categories_segments", PythonJson.ToInteger);
        var sizes = tree.ArrayOf("categories_sizes", PythonJson.ToInteger);
        Damage.Unless(sizes.Sum(size => Math.Abs((long)size)) <= codes.Length, "Its category sets overlap.");
        foreach (var (set, node) in tree.ArrayOf("categories_nodes", PythonJson.ToInteger).Index())
        {
            nodes[node] = nodes[node] with { Categories = codes.AsSpan(starts[set], sizes[set]).ToArray() };
        }

        var types = tree.ArrayOf("split_type", PythonJson.ToInteger);
        Damage.Unless(
            nodes.Zip(types).All(node => node.First.Left < 0 || node.Second == (node.First.Categories is null ? 0 : 1)),
            "A split's type does not agree with its categories.");
    }

    // Since 3.2 the vectors have an array of their own, into which a leaf's right child points.
    private static void AddLeafVectors(JsonElement tree, BoosterNode[] nodes)
    {
        var width = tree.Required("tree_param").Optional("size_leaf_vector")?.ToInteger() ?? 1;
        if (width <= 1)
        {
            return;
        }

        var isCompact = tree.Optional("leaf_weights") is not null;
        var weights = tree.ArrayOf(isCompact ? "leaf_weights" : "base_weights", PythonJson.ToFloat);
        Damage.Unless(nodes.LongCount(node => node.Left < 0) * width <= weights.Length, "Its leaves overlap.");
        foreach (var (index, leaf) in nodes.Index().Where(node => node.Item.Left < 0))
        {
            var first = checked((isCompact ? leaf.Right : index) * width);
            nodes[index] = leaf with { Vector = weights.AsSpan(first, width).ToArray() };
        }
    }

    // Texts are UTF-8 bytes with offsets, as in Arrow. Numbers are listed as they are.
    private static string[] ReadCategoryNames(JsonElement feature)
    {
        if (feature.Optional("offsets") is null)
        {
            // UBJSON holds unsigned numbers in signed arrays. The types are XGBoost's for uint16 and uint32.
            long? mask = feature.Optional("type")?.ToInteger() switch
            {
                12 => ushort.MaxValue,
                14 => uint.MaxValue,
                _ => null,
            };
            return feature.ArrayOf("values", value => mask is null
                ? value.ToText()
                : (value.GetInt64() & mask.Value).ToString(CultureInfo.InvariantCulture));
        }

        var bytes = feature.ArrayOf("values", value => (byte)value.ToInteger());
        var offsets = feature.ArrayOf("offsets", PythonJson.ToInteger);
        var strict = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true);
        return [.. offsets.Zip(offsets.Skip(1), (start, end) => strict.GetString(bytes, start, end - start))];
    }
}

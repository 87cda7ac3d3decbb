using Serving.Formats.Python;
using Serving.Formats.ScikitLearn.Numbers;
using Serving.Inference.Trees;

namespace Serving.Formats.ScikitLearn.Trees;

/// <summary>HistGradientBoosting, whose trees compare doubles and take an unknown category as missing.</summary>
internal static class HistogramBoosting
{
    private const int WordsInASet = 8;
    private const int BitsInAWord = 32;

    public static Prediction[] Regressor(Conversion conversion, Estimator model, Table table)
    {
        var loss = model.Choice("loss", "squared_error", "absolute_error", "quantile", "poisson", "gamma");
        var margin = Margins(conversion, model, table)[0];
        return [new(loss is "poisson" or "gamma" ? margin.Exp : margin)];
    }

    public static Prediction[] Classifier(Conversion conversion, Estimator model, Table table)
    {
        model.Choice("loss", "log_loss", "auto", "binary_crossentropy", "categorical_crossentropy");
        var margins = Margins(conversion, model, table);
        var probabilities =
            margins is [var margin] ? Vectors.WithComplement(Vectors.Logistic(margin)) : Vectors.Softmax(margins);
        return [Prediction.ByDecision(model.Items("classes_"), margins, probabilities)];
    }

    private static Feature[] Margins(Conversion conversion, Estimator model, Table table)
    {
        model.Required("n_trees_per_iteration_");
        var rounds = model.Items("_predictors");
        table = Prepare(conversion, model, table);
        conversion.NoteInexactSplits(table);
        var baseline = model.Numbers("_baseline_prediction");

        // For a category, these are the codes that training saw.
        var bins = Array.ConvertAll(model.Child("_bin_mapper").Items("bin_thresholds_"), model.Values.Numbers);
        double[] slacks = [.. table.Features.Zip(bins, Piecewise.Slack)];
        var sum = new TreeSum(conversion, table, baseline.Length);
        foreach (var (output, saved) in rounds.SelectMany(round => model.Values.Items(round).Index()))
        {
            var predictor = model.Child(saved, "_predictors");
            sum.Add(tree => AddNodes(tree, predictor, sum, bins, slacks), output);
        }

        return sum.Finish(baseline);
    }

    // Since 1.4, an encoder numbers the categories, and their columns come first.
    private static Table Prepare(Conversion conversion, Estimator model, Table table)
    {
        if (!model.Has("_preprocessor"))
        {
            return table.Map((feature, _) => feature.AsNumber(model));
        }

        var columns = model.Numbers("is_categorical_").Index().ToLookup(each => each.Item != 0, each => each.Index);
        var encoder = model.Child("_preprocessor").NamedChildren("transformers_")[0].Member;
        var codes = conversion.Transform(encoder, table.Select(columns[true]));
        var numbers = table.Select(columns[false]).Map((feature, _) => feature.AsNumber(model));
        return Table.Join([codes, numbers], isSparse: false);
    }

    private static bool Contains(double[] sets, int set, int code) =>
        (((long)sets[(set * WordsInASet) + (code / BitsInAWord)] >> (code % BitsInAWord)) & 1) == 1;

    private static void AddNodes(TreeBuilder tree, Estimator predictor, TreeSum sum, double[][] bins, double[] slacks)
    {
        var nodes = predictor.Required("nodes") as NumpyArray ?? throw new InvalidDataException("A tree has no nodes.");
        predictor.Values.Spend(16L * nodes.Length);
        var fields = nodes.Type.Fields.Keys.ToDictionary(name => name, name => nodes.Field(name)!);
        var sets = predictor.Numbers("raw_left_cat_bitsets");
        for (var node = 0; node < nodes.Length; node++)
        {
            double Read(string name) => fields[name](node);

            if (Read("is_leaf") != 0)
            {
                tree.AddLeaf(Read("value"), Read("count"));
                continue;
            }

            var (column, left, right) = ((int)Read("feature_idx"), (int)Read("left"), (int)Read("right"));
            var missingGoesLeft = Read("missing_go_to_left") != 0;
            var split = Split.AtMost(sum.FeatureOf(column), Read("num_threshold") + slacks[column], missingGoesLeft);
            if (Read("is_categorical") != 0)
            {
                // The set is that of the side to which missing values do not go, so unknown ones follow them.
                var set = (int)Read("bitset_idx");
                predictor.Values.Spend(bins[column].Length / BitsInAWord);
                var codes = bins[column].Select(code => (int)code)
                    .Where(code => Contains(sets, set, code) != missingGoesLeft);
                split = Split.OneOf(split.Feature, codes, missingGoesLeft: false);
                (left, right) = missingGoesLeft ? (right, left) : (left, right);
            }

            tree.AddSplit(split, left, right, Read("count"));
        }
    }
}

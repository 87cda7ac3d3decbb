using Serving.Formats.Python;
using Serving.Formats.ScikitLearn.Numbers;

namespace Serving.Formats.ScikitLearn.Trees;

internal static class GradientBoosting
{
    public static Prediction[] Regressor(Conversion conversion, Estimator model, Table table)
    {
        model.Choice("loss", "squared_error", "absolute_error", "huber", "quantile");
        return [new(Margins(conversion, model, table, start => [start.Value])[0])];
    }

    public static Prediction[] Classifier(Conversion conversion, Estimator model, Table table)
    {
        var scale = model.Choice("loss", "log_loss", "deviance", "exponential") == "exponential" ? 2 : 1;
        var margins = Margins(conversion, model, table, start => StartingMargins(model, start.Probabilities!, scale));
        var probabilities = margins is [var margin]
            ? Vectors.WithComplement(Vectors.Logistic(scale == 1 ? margin : margin * scale))
            : Vectors.Softmax(margins);
        var prediction = Prediction.ByDecision(model.Items("classes_"), margins, probabilities);

        // A margin of zero gives the second class since 1.4, and always did with the exponential loss.
        var tieIsPositive = margins.Length == 1 && (model.Since(4) || scale == 2);
        return [tieIsPositive ? prediction with { Value = margins[0].AtLeast(0) } : prediction];
    }

    private static Feature[] Margins(
        Conversion conversion, Estimator model, Table table, Func<Prediction, Feature[]> startOf)
    {
        table = table.Floats(model, allowsMissing: false);
        var width = (model.Required("estimators_") as NumpyArray)?.Shape is [_, > 0 and var count]
            ? count
            : throw new InvalidDataException("A boosted model's trees do not make whole rounds.");
        var (sum, rate) = (new TreeSum(conversion, table, width), model.Number("learning_rate"));
        foreach (var (index, tree) in model.Children("estimators_").Select(sum.Read).Index())
        {
            sum.Add(tree, (node, values) => values[0] = rate * tree.Value(node), onlyOutput: index % width);
        }

        if (model["init_"] is "zero")
        {
            return sum.Finish();
        }

        var start = conversion.PredictOne(model.Child("init_"), table.Map((feature, _) => feature.ToFloat()));
        return [.. startOf(start).Zip(sum.Finish(), (first, rest) => first + rest)];
    }

    // Since 1.4, the margins of several classes are centred.
    private static Feature[] StartingMargins(Estimator model, Feature[] probabilities, int scale)
    {
        var least = model.Since(8) ? Elementary.Epsilon : Elementary.FloatEpsilon;
        var clipped = Array.ConvertAll(probabilities, probability => probability.Clip(least, 1 - least));
        if (clipped is [_, var positive])
        {
            return [Checked(Elementary.Logit(positive) / scale)];
        }

        var logarithms = Array.ConvertAll(clipped, probability => Checked(probability.Log));
        var mean = Vectors.Sum(logarithms) / logarithms.Length;
        return model.Since(4) ? Array.ConvertAll(logarithms, logarithm => logarithm - mean) : logarithms;
    }

    private static Feature Checked(Feature logarithm) => logarithm with { MayBeMissing = false, MayBeInfinite = false };
}

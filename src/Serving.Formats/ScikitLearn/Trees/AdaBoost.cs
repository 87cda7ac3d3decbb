using Serving.Formats.ScikitLearn.Numbers;
using Serving.Inference.Steps;

namespace Serving.Formats.ScikitLearn.Trees;

internal static class AdaBoost
{
    public static Prediction[] Regressor(Conversion conversion, Estimator model, Table table)
    {
        var members = model.Children("estimators_");
        table = table.Finite(model, allowsMissing: false);
        var values = Array.ConvertAll(members, member => conversion.PredictOne(member, table).Value);
        var weights = model.Numbers("estimator_weights_")[..values.Length];
        return [new(Vectors.Add(new MedianStep(Vectors.ColumnsOf(values), [.. weights]), values)[0])];
    }

    public static Prediction[] Classifier(Conversion conversion, Estimator model, Table table)
    {
        var (classes, weights) = (model.Items("classes_"), model.Numbers("estimator_weights_"));
        var isReal = model.Has("algorithm") && model.Choice("algorithm", "SAMME", "SAMME.R", "deprecated") == "SAMME.R";
        table = table.Finite(model, allowsMissing: false);
        int[] columns = [.. Enumerable.Range(0, table.Width)];

        // Since 1.3.1, a member's vote also counts against the other classes.
        var against = model.Since(3) && model.Text("_sklearn_version") != "1.3.0" ? -1.0 / (classes.Length - 1) : 0;
        var members = model.Children("estimators_").Select((member, index) => isReal
            ? new MemberSum.Member(member, columns, CentredLogs, targets => CentredLogs(targets[0].Probabilities!))
            : Voter(member, columns, classes.Length, weights[index], against * weights[index]));
        var scores = MemberSum.Of(conversion, table, classes.Length, [.. members]).Select(sum => sum / weights.Sum());
        Feature[] decision = scores.ToList() is [var first, var second] ? [second - first] : [.. scores];
        var probabilities = decision is [var margin]
            ? Vectors.WithComplement(Vectors.Logistic(margin))
            : Vectors.Softmax(Array.ConvertAll(decision, score => score / (classes.Length - 1)));
        return [Prediction.ByDecision(classes, decision, probabilities)];
    }

    private static MemberSum.Member Voter(Estimator member, int[] columns, int classes, double own, double other)
    {
        double[] OfLeaf(double[] leaf) =>
            [.. leaf.Select((_, label) => label == Array.IndexOf(leaf, leaf.Max()) ? own : other)];

        Feature[] OfPredictions(Prediction[] targets) =>
            [.. Vectors.OneHot(targets[0].Value, classes).Select(vote => vote.Choose(own, vote.Constant(other)))];

        return new(member, columns, OfLeaf, OfPredictions);
    }

    private static double[] CentredLogs(double[] probabilities)
    {
        var logarithms = Array.ConvertAll(probabilities, share => Math.Log(Math.Max(share, Elementary.Epsilon)));
        var mean = logarithms.Average();
        return Array.ConvertAll(logarithms, logarithm => (logarithms.Length - 1) * (logarithm - mean));
    }

    private static Feature[] CentredLogs(Feature[] probabilities)
    {
        var logarithms = Array.ConvertAll(probabilities, share => share.Clip(Elementary.Epsilon, double.MaxValue).Log);
        var mean = Vectors.Sum(logarithms) / logarithms.Length;
        return Array.ConvertAll(logarithms, logarithm => (logarithm - mean) * (logarithms.Length - 1));
    }
}

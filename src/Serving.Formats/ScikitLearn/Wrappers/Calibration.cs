using Serving.Formats.Python;
using Serving.Formats.ScikitLearn.Models;
using Serving.Formats.ScikitLearn.Numbers;

namespace Serving.Formats.ScikitLearn.Wrappers;

/// <summary>CalibratedClassifierCV: the mean over its folds of a model's calibrated probabilities.</summary>
internal static class Calibration
{
    private const double BelowAnyProbability = 1e-12;

    public static Prediction[] Classifier(Conversion conversion, Estimator model, Table table)
    {
        var classes = model.Items("classes_");
        var folds = model.Children("calibrated_classifiers_")
            .Select(fold => Calibrate(conversion, fold, classes, table)).ToList();
        var means = classes.Select((_, label) => Vectors.Sum(folds.Select(fold => fold[label])) / folds.Count);
        return [Prediction.MostProbable(classes, [.. means])];
    }

    public static Prediction[] Isotonic(Conversion _, Estimator model, Table table) =>
        [new(Isotonic(model, table.Numbers(model).Features[0]))];

    private static Feature[] Calibrate(Conversion conversion, Estimator fold, object?[] classes, Table table)
    {
        var inner = conversion.PredictOne(fold.Child("estimator"), table);
        var scores = inner.Decision ?? inner.Probabilities ?? throw Committees.Lacks(fold, "decision_function");
        var calibrators = fold.Children("calibrators");
        var method = fold.Choice("method", "sigmoid", "isotonic", "temperature");
        if (method == "temperature")
        {
            var logits = inner.Decision is [var margin] ? [-margin, margin]
                : inner.Decision ?? Array.ConvertAll(scores, share => (share + BelowAnyProbability).Log);
            return Vectors.Softmax(Array.ConvertAll(logits, logit => logit * calibrators[0].Number("beta_")));
        }

        Feature Apply(Estimator calibrator, Feature score) => method == "isotonic"
            ? Isotonic(calibrator, score)
            : Vectors.Logistic(-((score * calibrator.Number("a_")) + calibrator.Number("b_")));

        if (classes.Length == 2)
        {
            return Vectors.WithComplement(Apply(calibrators[0], scores[^1]));
        }

        // A fold may lack some of the classes.
        Feature[] parts = [.. classes.Select(_ => scores[0].Constant(0))];
        foreach (var (label, score, calibrator) in inner.Classes.Zip(scores, calibrators))
        {
            parts[Labels.IndexOf(classes, label)] = Apply(calibrator, score);
        }

        return Vectors.SharesOrEqual(parts);
    }

    private static Feature Isotonic(Estimator model, Feature score)
    {
        var (xs, ys) = (model.Numbers("X_thresholds_"), model.Numbers("y_thresholds_"));
        if (model.Choice("out_of_bounds", "clip", "nan", "raise") != "clip" && xs.Length > 1)
        {
            (score.Below(xs[0]) + score.Above(xs[^1])).Reject("the value is outside IsotonicRegression's range");
            score.Suggest(xs[0], isNeeded: true);
        }

        var isFloat = model["X_thresholds_"] is NumpyArray { Type.IsFloat32: true };
        return Piecewise.Interpolate(isFloat ? score.ToFloat() : score, xs, ys);
    }
}

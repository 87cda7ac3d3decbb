using Serving.Formats.Python;
using Serving.Formats.ScikitLearn.Models;

namespace Serving.Formats.ScikitLearn.Wrappers;

/// <summary>The classifiers that predict the positive class where a score is at least a threshold.</summary>
internal static class Thresholds
{
    public static Prediction[] Fixed(Conversion conversion, Estimator model, Table table)
    {
        var inner = model.Child(model.Has("estimator_") ? "estimator_" : "estimator");
        double? threshold = model["threshold"] is "auto" ? null : model.Number("threshold");
        return [Apply(model, conversion.PredictOne(inner, table), model["pos_label"], threshold)];
    }

    public static Prediction[] Tuned(Conversion conversion, Estimator model, Table table)
    {
        var inner = conversion.PredictOne(model.Child("estimator_"), table);
        var positive = (model.Child("_curve_scorer")["_kwargs"] as PythonDictionary)?.GetValueOrDefault("pos_label");
        return [Apply(model, inner, positive, model.Number("best_threshold_"))];
    }

    private static Prediction Apply(Estimator model, Prediction inner, object? positiveLabel, double? threshold)
    {
        var method = model.Choice("response_method", "auto", "predict_proba", "decision_function");
        var positive = positiveLabel is null ? 1 : Labels.IndexOf(inner.Classes, positiveLabel);
        var probability = method == "decision_function" ? null : inner.Probabilities?[positive];
        var decision = inner.Decision is [var margin] ? (positive == 1 ? margin : -margin) : null;
        var score = probability ?? decision ?? throw Committees.Lacks(model, method);
        var bound = threshold ?? (probability is null ? 0 : 0.5);
        return inner with
        {
            Value = positive == 1 ? score.AtLeast(bound) : score.Below(bound),
            IsMostProbable = false,
            Threshold = probability is not null && bound is >= 0 and <= 1 ? (positive, bound) : null,
        };
    }
}

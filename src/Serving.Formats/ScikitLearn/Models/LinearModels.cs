using Serving.Formats.Python;

namespace Serving.Formats.ScikitLearn.Models;

internal static class LinearModels
{
    public static Prediction[] Regressor(Conversion _, Estimator model, Table table) =>
        Array.ConvertAll(Margins(model, table), value => new Prediction(value));

    public static Prediction[] Robust(Conversion conversion, Estimator ransac, Table table) =>
        conversion.Predict(ransac.Child("estimator_"), table);

    public static Prediction[] Generalised(Conversion _, Estimator model, Table table)
    {
        var link = model.Class == "TweedieRegressor" ? model.Choice("link", "auto", "identity", "log") : "log";
        var margin = Margins(model, table)[0];
        return [new(link == "log" || (link == "auto" && model.Number("power") > 0) ? margin.Exp : margin)];
    }

    /// <summary>For the classifiers that give no probabilities.</summary>
    public static Prediction[] Classifier(Conversion _, Estimator model, Table table) =>
        [Prediction.ByDecision(model.Items("classes_"), Margins(model, table))];

    public static Prediction[] Ridge(Conversion _, Estimator model, Table table)
    {
        var (margins, labels) = (Margins(model, table), model.Child("_label_binarizer"));
        return Labels.AreSeveral(labels)
            ? Array.ConvertAll(margins, margin => Prediction.ByDecision(Labels.Binary, [margin]))
            : [Prediction.ByDecision(labels.Items("classes_"), margins)];
    }

    public static Prediction[] Logistic(Conversion _, Estimator model, Table table)
    {
        var margins = Margins(model, table);
        var scheme = model.Has("multi_class")
            ? model.Choice("multi_class", "auto", "deprecated", "ovr", "multinomial")
            : "auto";
        var isOneAgainstRest = scheme == "ovr"
            || (scheme != "multinomial" && (margins.Length == 1 || model["solver"] is "liblinear"
                || (model["solver"] is "newton-cholesky" && !model.Since(6))));
        var probabilities = isOneAgainstRest ? OneAgainstRest(margins)
            : Vectors.Softmax(margins is [var margin] ? [-margin, margin] : margins);
        return [Prediction.ByDecision(model.Items("classes_"), margins, probabilities)];
    }

    public static Prediction[] StochasticClassifier(Conversion _, Estimator model, Table table)
    {
        var margins = Margins(model, table);
        var shares = Array.ConvertAll(margins, margin => (margin.Clip(-1, 1) + 1) / 2);
        var probabilities = model.Text("loss") switch
        {
            "log_loss" or "log" => OneAgainstRest(margins),
            "modified_huber" => shares is [var share] ? Vectors.WithComplement(share) : Vectors.SharesOrEqual(shares),
            _ => null,
        };
        return [Prediction.ByDecision(model.Items("classes_"), margins, probabilities)];
    }

    public static Prediction[] Discriminant(Conversion _, Estimator model, Table table)
    {
        var margins = Margins(model, table);
        var probabilities = margins.Length == 1 ? OneAgainstRest(margins) : Vectors.Softmax(margins);
        return [Prediction.ByDecision(model.Items("classes_"), margins, probabilities)];
    }

    private static Feature[] OneAgainstRest(Feature[] margins) => margins is [var margin]
        ? Vectors.WithComplement(Vectors.Logistic(margin))
        : Vectors.Shares(Array.ConvertAll(margins, Vectors.Logistic));

    private static Feature[] Margins(Estimator model, Table table)
    {
        var weights = model.Rows("coef_");
        var margins = Vectors.Affine(table.Numbers(model).Features, weights, model.Numbers("intercept_"));
        var areFloats = table.IsFloat && model["coef_"] is NumpyArray { Type.IsFloat32: true };
        return areFloats ? Array.ConvertAll(margins, margin => margin.ToFloat()) : margins;
    }
}

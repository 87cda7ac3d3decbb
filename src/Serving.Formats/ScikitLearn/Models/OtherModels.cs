using Serving.Inference.Steps;

namespace Serving.Formats.ScikitLearn.Models;

internal static class OtherModels
{
    public static Prediction[] GaussianBayes(Conversion _, Estimator model, Table table)
    {
        var (means, variances, priors) = (model.Rows("theta_"), model.Rows("var_"), model.Numbers("class_prior_"));
        var features = table.Numbers(model).Features;
        Feature LogLikelihood(double prior, int label)
        {
            var squares = features.Zip(means[label], (x, mean) => (x - mean) * (x - mean));
            var constant = Math.Log(prior) - (0.5 * variances[label].Sum(variance => Math.Log(2 * Math.PI * variance)));
            return Vectors.Affine([.. squares], [[.. variances[label].Select(each => -0.5 / each)]], [constant])[0];
        }

        return [Prediction.MostProbable(model.Items("classes_"), Vectors.Softmax([.. priors.Select(LogLikelihood)]))];
    }

    public static Prediction[] NetworkRegressor(Conversion _, Estimator model, Table table)
    {
        var isExponential = model.Choice("out_activation_", "identity", "exp") == "exp";
        return [.. LastLayer(model, table).Select(value => new Prediction(isExponential ? value.Exp : value))];
    }

    public static Prediction[] NetworkClassifier(Conversion _, Estimator model, Table table)
    {
        var (scores, labels) = (LastLayer(model, table), model.Child("_label_binarizer"));
        if (model.Choice("out_activation_", "logistic", "softmax") == "softmax")
        {
            return [Prediction.MostProbable(labels.Items("classes_"), Vectors.Softmax(scores))];
        }

        var classes = Labels.AreSeveral(labels) ? Labels.Binary : labels.Items("classes_");
        return [.. scores.Select(score => Labels.AboveHalf(classes, Vectors.Logistic(score)))];
    }

    public static Prediction[] DummyRegressor(Conversion conversion, Estimator model, Table _) =>
        [.. model.Numbers("constant_").Select(value => new Prediction(conversion.Constant(value)))];

    public static Prediction[] DummyClassifier(Conversion conversion, Estimator model, Table _)
    {
        model.Required("classes_");

        // The other strategies answer at random.
        var strategy = model.Choice("strategy", "prior", "most_frequent", "constant");
        object?[] ByTarget(string name) => model.Integer("n_outputs_") == 1 ? [model[name]] : model.Items(name);
        Prediction Answer(object? saved, int target)
        {
            var (classes, priors) = (model.Values.Items(saved), model.Values.Numbers(ByTarget("class_prior_")[target]));
            var chosen = strategy == "constant"
                ? Labels.IndexOf(classes, ByTarget("constant")[target])
                : Array.IndexOf(priors, priors.Max());
            var shares = priors.Select((prior, label) => strategy == "prior" ? prior : label == chosen ? 1 : 0);
            return Prediction.MostProbable(classes, [.. shares.Select(conversion.Constant)]);
        }

        return [.. ByTarget("classes_").Select(Answer)];
    }

    private static Feature[] LastLayer(Estimator model, Table table)
    {
        var (weights, intercepts) = (model.Items("coefs_"), model.Items("intercepts_"));
        Func<Feature, Feature> activate = model.Choice("activation", "identity", "logistic", "tanh", "relu") switch
        {
            "logistic" => Vectors.Logistic,
            "tanh" => value => value.Apply(Operation.Tanh),
            "relu" => value => value.Apply(Operation.Max, value.Constant(0)),
            _ => value => value,
        };
        var values = table.Numbers(model).Features;
        foreach (var (layer, matrix) in weights.Index())
        {
            values = layer == 0 ? values : [.. values.Select(activate)];
            values = Vectors.Affine(values, model.Values.Columns(matrix), model.Values.Numbers(intercepts[layer]));
        }

        return values;
    }
}

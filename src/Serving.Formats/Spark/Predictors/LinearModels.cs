using System.Collections.Immutable;
using Serving.Common;
using Serving.Formats.Spark.Storage;
using Serving.Inference;
using Serving.Inference.Steps;

namespace Serving.Formats.Spark.Predictors;

internal static class LinearModels
{
    public static ModelOutput Linear(Frame frame, Stage stage) =>
        Outputs.Regression(frame, stage, Margin(frame, stage));

    /// <summary>The column of the features times <c>coefficients</c>, plus <c>intercept</c>.</summary>
    public static int Margin(Frame frame, Stage stage) =>
        Margins(frame, stage, [stage.Data.Vector("coefficients")], [stage.Data.Number("intercept")])[0];

    public static ModelOutput Logistic(Frame frame, Stage stage)
    {
        var data = stage.Data;
        if (!data.Has("isMultinomial"))
        {
            return Binomial(frame, stage, Margin(frame, stage));
        }

        var margins = Margins(frame, stage, data.Matrix("coefficientMatrix"), data.Vector("interceptVector"));
        return data.Number("isMultinomial") == 0
            ? Binomial(frame, stage, margins.Single())
            : Outputs.Softmax(frame, stage, margins);
    }

    public static ModelOutput SupportVectors(Frame frame, Stage stage)
    {
        var margin = Margin(frame, stage);
        var isPositive = frame.Apply(Operation.Less, frame.Builder.Constant(stage.Number("threshold") ?? 0), margin);
        return Outputs.Classification(frame, stage, [frame.Apply(Operation.Negate, margin), margin], [], isPositive);
    }

    /// <summary>Each layer's weights are stored an input at a time, and its biases follow them.</summary>
    public static ModelOutput Perceptron(Frame frame, Stage stage)
    {
        var data = stage.Data;
        var sizes = data.Has("layers") ? data.Integers("layers") : stage.List("layers", PythonJson.ToInteger);
        var stored = data.Vector("weights");
        Damage.Unless(
            sizes.Length >= 2 && sizes.All(size => size > 0)
                && sizes.Zip(sizes.Skip(1), (inputs, outputs) => (inputs + 1.0) * outputs).Sum() == stored.Length,
            "A perceptron's weights do not fit its layers.");
        var (values, offset) = (Features(frame, stage, sizes[0]), 0);
        foreach (var size in sizes.Skip(1))
        {
            values = offset == 0 ? values : frame.Builder.Add(new LinkStep(Link.Logistic, values));
            var layer = stored.AsSpan(offset, (values.Length + 1) * size).ToArray().Chunk(size).ToArray();
            offset += layer.Length * size;
            values = frame.Affine(values, LinearAlgebra.Transpose(layer[..^1]), layer[^1]);
        }

        return Outputs.Softmax(frame, stage, values);
    }

    // A missing value would make the result NaN.
    private static ImmutableArray<int> Features(Frame frame, Stage stage, int count) =>
        [.. frame.Vector(stage.Column("featuresCol"), count).Select(element => frame.Require(element).Column)];

    private static ImmutableArray<int> Margins(Frame frame, Stage stage, double[][] weights, double[] intercepts) =>
        frame.Affine(Features(frame, stage, weights[0].Length), weights, intercepts);

    // Spark compares the margin with the threshold's logit, and a tie goes to the first class.
    private static ModelOutput Binomial(Frame frame, Stage stage, int margin)
    {
        var threshold = stage.List("thresholds", Stage.ToNumber) is [var negative, var positive]
            ? 1 / (1 + (negative / positive))
            : stage.Number("threshold") ?? 0.5;
        var logit = frame.Builder.Constant(Math.Log(threshold / (1 - threshold)));
        ImmutableArray<int> raw = [frame.Apply(Operation.Negate, margin), margin];
        var probabilities = frame.Builder.Add(new LinkStep(Link.Logistic, raw));
        if (stage.Version.Major >= 3)
        {
            probabilities = [.. frame.Builder.WithComplement(probabilities[0]).Reverse()];
        }

        return Outputs.Classification(frame, stage, raw, probabilities, frame.Apply(Operation.Less, logit, margin));
    }
}

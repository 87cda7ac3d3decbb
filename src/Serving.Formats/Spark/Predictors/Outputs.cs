using System.Collections.Immutable;
using Serving.Common;
using Serving.Formats.Spark.Storage;
using Serving.Inference;
using Serving.Inference.Steps;

namespace Serving.Formats.Spark.Predictors;

/// <summary>Decides a model's prediction, and adds its columns to the frame for any model that follows.</summary>
internal static class Outputs
{
    public static ModelOutput Regression(Frame frame, Stage stage, int value)
    {
        frame.Set(stage.Column("predictionCol"), FrameColumn.Scalar(new Element(value)));
        return ModelOutput.Regression(value);
    }

    /// <param name="decision">The column of the class, for a model with a rule of its own.</param>
    public static ModelOutput Classification(
        Frame frame, Stage stage, ImmutableArray<int> raw, ImmutableArray<int> probabilities, int? decision = null)
    {
        var labels = ClassIndices.Labels(raw.Length);
        var prediction = decision ?? FirstLargest(frame, ByThresholds(frame, stage, probabilities) ?? [.. raw]);
        var element = new Element(prediction) { Categories = stage.Version.Major >= 3 ? labels : null };
        frame.Set(stage.Column("rawPredictionCol"), FrameColumn.Vector(raw));
        frame.Set(stage.Column("probabilityCol"), FrameColumn.Vector(probabilities));
        frame.Set(stage.Column("predictionCol"), FrameColumn.Scalar(element));
        return ModelOutput.Classification(labels, probabilities) with { Prediction = prediction };
    }

    public static ModelOutput Softmax(Frame frame, Stage stage, ImmutableArray<int> margins) =>
        Classification(frame, stage, margins, frame.Builder.Add(new LinkStep(Link.Softmax, margins)));

    // Each probability over its class's threshold. 0 / 0 never wins, except in Spark 2.0, where it always does.
    private static int[]? ByThresholds(Frame frame, Stage stage, ImmutableArray<int> probabilities)
    {
        var thresholds = stage.List("thresholds", Stage.ToNumber);
        if (thresholds.Length == 0)
        {
            return null;
        }

        Damage.Unless(thresholds.Length == probabilities.Length, "A model has the wrong number of thresholds.");
        var undefined = stage.Version < new Version(2, 1) ? double.PositiveInfinity : double.NegativeInfinity;
        return
        [
            .. probabilities.Zip(thresholds, (probability, threshold) =>
                frame.With(Operation.Coalesce, frame.With(Operation.Divide, probability, threshold), undefined)),
        ];
    }

    private static int FirstLargest(Frame frame, int[] scores)
    {
        var (best, largest) = (frame.Builder.Constant(0), scores[0]);
        for (var index = 1; index < scores.Length; index++)
        {
            var wins = frame.Apply(Operation.Less, largest, scores[index]);
            best = index == 1 ? wins : frame.Apply(Operation.If, wins, frame.Builder.Constant(index), best);
            largest = frame.Apply(Operation.Max, largest, scores[index]);
        }

        return best;
    }
}

using System.Collections.Immutable;
using Serving.Common;
using Serving.Formats.Spark.Storage;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Inference.Steps;

namespace Serving.Formats.Spark.Predictors;

/// <summary>The raw scores are log likelihoods, from the log priors <c>pi</c> and the matrix <c>theta</c>.</summary>
internal static class NaiveBayes
{
    public static ModelOutput Convert(Frame frame, Stage stage)
    {
        var (priors, theta) = (stage.Data.Vector("pi"), stage.Data.Matrix("theta"));
        Damage.Unless(priors.Length == theta.Length, "A model has the wrong number of priors.");
        Element[] features = [.. frame.Vector(stage.Column("featuresCol"), theta[0].Length).Select(frame.Require)];
        var scores = (stage.Text("modelType") ?? "multinomial") switch
        {
            "multinomial" => frame.Affine(Counts(frame, features), theta, priors),
            "complement" => LogShares(frame, frame.Affine(Counts(frame, features), theta, new double[theta.Length])),
            "bernoulli" => Bernoulli(frame, features, theta, priors),
            "gaussian" => Gaussian(frame, features, theta, stage.Data.Matrix("sigma"), priors),
            var other => throw SparkImporter.Unsupported(
                $"the modelType {UserText.Quote(other)} of NaiveBayes", "Fit it with another."),
        };
        return Outputs.Softmax(frame, stage, scores);
    }

    private static IEnumerable<int> Counts(Frame frame, Element[] features)
    {
        foreach (var feature in features)
        {
            frame.Reject(frame.With(Operation.Less, feature.Column, 0), feature, "the model needs 0 or more");
        }

        return features.Select(feature => feature.Column);
    }

    private static ImmutableArray<int> LogShares(Frame frame, ImmutableArray<int> scores)
    {
        var largest = frame.Fold(Operation.Max, scores);
        var powers = scores
            .Select(score => frame.Apply(Operation.Exp, frame.Apply(Operation.Subtract, score, largest)));
        var total = frame.Apply(Operation.Add, frame.Apply(Operation.Log, frame.Fold(Operation.Add, powers)), largest);
        return [.. scores.Select(score => frame.Apply(Operation.Subtract, score, total))];
    }

    // A feature that is 0 adds the log of the chance that it is absent.
    private static ImmutableArray<int> Bernoulli(Frame frame, Element[] features, double[][] theta, double[] priors)
    {
        foreach (var feature in features)
        {
            var isZero = frame.With(Operation.Equal, feature.Column, 0);
            var isBit = frame.Apply(Operation.Or, isZero, frame.With(Operation.Equal, feature.Column, 1));
            frame.Reject(frame.Apply(Operation.Not, isBit), feature, "the model needs 0 or 1");
        }

        static double Absent(double present) => Math.Log(1 - Math.Exp(present));
        return frame.Affine(
            features.Select(feature => feature.Column),
            Array.ConvertAll(theta, row => Array.ConvertAll(row, present => present - Absent(present))),
            [.. priors.Zip(theta, (prior, row) => row.Sum(Absent) + prior)]);
    }

    private static ImmutableArray<int> Gaussian(
        Frame frame, Element[] features, double[][] means, double[][] variances, double[] priors)
    {
        Damage.Unless(
            variances.Length == means.Length && variances[0].Length == features.Length,
            "A model has the wrong number of variances.");
        int Score(double prior, int label)
        {
            var distances = features
                .Select((feature, index) => frame.With(Operation.Subtract, feature.Column, means[label][index]))
                .Select((distance, index) => frame.With(
                    Operation.Divide, frame.Apply(Operation.Multiply, distance, distance), variances[label][index]));
            var spread = variances[label].Sum(variance => Math.Log(variance));
            var sum = frame.With(Operation.Add, frame.Fold(Operation.Add, distances), spread);
            return frame.With(Operation.Add, frame.With(Operation.Divide, sum, -2), prior);
        }

        return [.. priors.Select(Score)];
    }
}

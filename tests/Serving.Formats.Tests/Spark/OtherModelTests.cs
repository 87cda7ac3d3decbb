using static Serving.Formats.Tests.Spark.Stages;

namespace Serving.Formats.Tests.Spark;

public sealed class OtherModelTests
{
    [Fact]
    public void ASupportVectorMachineMustExceedItsThresholdAndGivesNoProbability()
    {
        var rows = Machine(1, new { threshold = 2 }).Score("x\n2\n2.1");

        Assert.Equal(["0", "1"], rows.Select(row => row.Label));
        Assert.Empty(rows[0].Probabilities);
    }

    [Fact]
    public void OneVsRestPicksTheFirstHighestRawScoreOfItsOwnFeatures()
    {
        var rest = Rest(Machine(-1, new { featuresCol = "other" }), Machine(0, new { }), Logistic(new { }));
        Assert.Equal(["0", "0", "2"], SavedStage.Pipeline(Assembler("x"), rest).Labels("x\n-1\n0\n1"));
    }

    [Fact]
    public void OneVsRestNamesAnInnerModelThatIsNotSupported() => Assert.Contains(
        "'FMClassificationModel' inside", Rest(new SavedStage("FMClassificationModel", new { })).Refusal());

    [Fact]
    public void OneVsRestCannotClaimMoreClassesThanItHasModels() =>
        Assert.Contains("lacks a model", (Rest(Machine(1, new { })) with { ClassCount = int.MaxValue }).Refusal());

    // The priors are 1/4 and 3/4, and theta holds the logs of 1/2 and 1/4.
    [Theory]
    [InlineData("multinomial", "2", 3.0 / 7, "-1")]
    [InlineData("complement", "2", 1.0 / 5, "-1")]
    [InlineData("bernoulli", "1", 3.0 / 5, "2")]
    [InlineData("bernoulli", "0", 9.0 / 11, "0.5")]
    public void NaiveBayesWeighsItsCountsAndRejectsOthers(string modelType, string count, double expected, string bad)
    {
        var rows = Bayes(modelType, ByRow(2, Math.Log(0.5), Math.Log(0.25))).Score($"x\n{count}\n{bad}");

        Assert.Equal(expected, rows[0].Probabilities["1"], 1e-15);
        Assert.Contains("the model needs 0 or", rows[1].Error);
    }

    [Fact]
    public void GaussianNaiveBayesWeighsDensities()
    {
        var (first, second) = (0.25 * Math.Exp(-0.5), 0.75 * Math.Exp(-2) / 2);
        Assert.Equal(
            second / (first + second), Bayes("gaussian", ByRow(2, 0, 3)).Score("x\n-1")[0].Probabilities["1"], 1e-15);
    }

    [Fact]
    public void AnIsotonicModelInterpolatesAndIsFlatBeyondItsEnds()
    {
        var model = Isotonic(new { featuresCol = "x" });

        Assert.Equal([10, 10, 15, 20, 35, 40, 40], model.Values("x\n-9\n0\n1\n2\n3\n4\n9"));
        Assert.Contains("needs a value", model.Score("x,y\n,1")[0].Error);
    }

    [Fact]
    public void AnIsotonicModelPutsNaNInAVectorAboveItsLastBoundary() =>
        Assert.Equal([15, 40], Isotonic(new { featureIndex = 1 }).Values("a,b\n9,1\n0,"));

    /// <summary>Models that feed each other, for mutating.</summary>
    internal static SavedStage Sample() => SavedStage.Pipeline(
        new("VectorAssembler", new { inputCols = (string[])["x", "y"], outputCol = "both" }),
        new("ElementwiseProduct", new { inputCol = "both", outputCol = "scaled", scalingVec = Dense(1, 2) }),
        new("Normalizer", new { inputCol = "scaled", outputCol = "unit", p = 3 }),
        new("PolynomialExpansion", new { inputCol = "unit", outputCol = "powers", degree = 2 }),
        Isotonic(new { featuresCol = "powers", featureIndex = 3, predictionCol = "level" }),
        Assembler("level"),
        Rest(Machine(1, new { threshold = 1 }), Bayes("gaussian", ByRow(2, 0, 3))));

    private static SavedStage Machine(double weight, object parameters) =>
        new SavedStage("LinearSVCModel", parameters).WithData(new { intercept = 0.0, coefficients = Dense(weight) });

    private static SavedStage Rest(params SavedStage[] models) => models.Index().Aggregate(
        new SavedStage("OneVsRestModel", new { }) { ClassCount = models.Length },
        (all, model) => all.Holding($"model_{model.Index}", model.Item));

    private static SavedStage Bayes(string modelType, SavedMatrix theta) =>
        new SavedStage("NaiveBayesModel", new { modelType })
            .WithData(new { pi = Dense(Math.Log(0.25), Math.Log(0.75)), theta, sigma = ByRow(2, 1, 4) });

    private static SavedStage Isotonic(object parameters) => new SavedStage("IsotonicRegressionModel", parameters)
        .WithData(new { boundaries = Dense(0, 2, 2, 4).values, predictions = Dense(10, 20, 30, 40).values });
}

using static Serving.Formats.Tests.Spark.Stages;

namespace Serving.Formats.Tests.Spark;

public sealed class ComputingStageTests
{
    [Theory]
    [InlineData("1", 37.0 / 7)]
    [InlineData("2", 37.0 / 5)]
    [InlineData("Inf", 37.0 / 4)]
    [InlineData("3", 8.22599435)]
    public void ANormalizerDividesByItsNormUnlessThatIsZero(string p, double expected)
    {
        var normalizer = new SavedStage("Normalizer", new { inputCol = "features", outputCol = "out", p });

        var rows = Weighing(normalizer, 1, 10).Score("x,y\n-3,4\n0,0\n1,");

        Assert.Equal(expected, rows[0].Value, 1e-4);
        Assert.Equal(0, rows[1].Value);
        Assert.Contains("'y'", rows[2].Error);
    }

    [Fact]
    public void APolynomialExpansionOrdersItsProductsByTheLastFeaturesPower()
    {
        double ProductAt(int place) =>
            Weighing(Expansion(3), [.. new double[place], 1, .. new double[8 - place]]).Values("x,y\n2,3")[0];

        Assert.Equal([2, 4, 8, 3, 6, 12, 9, 18, 27], Enumerable.Range(0, 9).Select(ProductAt));
    }

    [Fact]
    public void AnExpansionThatIsHugeOrOfUnknownSizeIsRefused()
    {
        Assert.Contains("the limit is", Weighing(Expansion(int.MaxValue), 1).Refusal());
        Assert.Contains("VectorSizeHint", SavedStage.Pipeline(Expansion(2), Linear("out", 1, 1)).Refusal());
    }

    [Fact]
    public void AnElementwiseProductTakesADenseOrASparseVector()
    {
        static double[] Scaled(SavedVector scalingVec) => Weighing(
            new("ElementwiseProduct", new { inputCol = "features", outputCol = "out", scalingVec }), 1, 10)
            .Values("x,y\n2,3");

        Assert.Equal([218], Scaled(Dense(4, 7)));
        Assert.Equal([210], Scaled(new(0, 2, [1], [7])));
    }

    [Theory]
    [InlineData("binary", "keep", new[] { 0.75, 0.25, 0.5, 0.5 })]
    [InlineData("continuous", "error", new[] { 3, 2, double.NaN, double.NaN })]
    public void ATargetEncoderBlendsItsMeansAndHasOneForNull(string targetType, string handleInvalid, double[] expected)
    {
        var parameters = new { inputCol = "x", outputCol = "mean", targetType, handleInvalid, smoothing = 2 };
        var encoder = new SavedStage("TargetEncoderModel", parameters).WithData(new
        {
            index = 0,
            categories = Dense(int.MaxValue, 3, -1).values,
            counts = Dense(8, 2, 2).values,
            stats = Dense(4, 2, 0).values,
        });

        var model = SavedStage.Pipeline(encoder, Assembler("mean"), Linear("features", 1));

        Assert.Equal(expected, model.Values("x,y\n3,0\n,0\n-1,0\n5,0"));
    }

    private static SavedStage Expansion(int degree) =>
        new("PolynomialExpansion", new { inputCol = "features", outputCol = "out", degree });

    private static SavedStage Weighing(SavedStage stage, params double[] weights) =>
        SavedStage.Pipeline(Assembler("x", "y"), stage, Linear("out", weights));
}

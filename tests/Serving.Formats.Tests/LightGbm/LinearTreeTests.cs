using System.Text;
using Serving.Inference;

namespace Serving.Formats.Tests.LightGbm;

public sealed class LinearTreeTests
{
    // On the left 10 + 3y, and on the right 20 + 5x.
    private const string Leaves =
        "is_linear=1\nleaf_const=10 20\nnum_features=1 1\nleaf_features=1  0\nleaf_coeff=3  5";

    private static readonly LightGbmSample Sample = new() { Names = "x y", Infos = "[-5:5] [-5:5]", Trees = 2 };

    public static byte[] Example => Write(Sample, Leaves);

    [Fact]
    public void ALeafGivesItsPlainValueOnlyWhereOneOfItsOwnFeaturesIsMissing() =>
        Assert.Equal([32, 60, 2, 60, 32], Scores.Values(Import(Sample, Leaves), "x,y\n-1,2\n2,7\n-1,\n2,\n,2"));

    [Fact]
    public void ACustomObjectiveGivesTheRawScoreOfEachClass()
    {
        var sample = Sample with { Header = "num_tree_per_iteration=2\nobjective=custom", Trees = 4 };

        Assert.Equal([4, 4], Scores.Row(ModelImporter.Import(sample.Bytes).Model, "x,y\n1,0"));
        Assert.Equal([50, 50], Scores.Row(Import(sample, Leaves), "x,y\n1,0"));
    }

    [Theory]
    [InlineData("leaf_features=1 ", "leaf_features=2 ")]
    [InlineData("num_features=1 1", "num_features=3 -1")]
    [InlineData("leaf_coeff=3 ", "leaf_coeff=")]
    [InlineData("leaf_const=10", "leaf_const=")]
    public void LinearModelsThatDoNotFitAreRefused(string good, string bad) => Assert.Contains(
        "do not fit", Assert.Throws<InvalidModelException>(() => Import(Sample, Leaves.Replace(good, bad))).Message);

    private static byte[] Write(LightGbmSample sample, string leaves) =>
        Encoding.UTF8.GetBytes(sample.Text.Replace("leaf_value=1 2", $"leaf_value=1 2\n{leaves}"));

    private static Model Import(LightGbmSample sample, string leaves) =>
        ModelImporter.Import(Write(sample, leaves)).Model;
}

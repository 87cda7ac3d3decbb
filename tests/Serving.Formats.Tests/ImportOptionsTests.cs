using Serving.Inference;
using Serving.Inference.Files;

namespace Serving.Formats.Tests;

public sealed class ImportOptionsTests
{
    // The probability of the second class is 0.73 for 0, and 0.88 for 1.
    private static readonly byte[] Classifier =
        new LightGbmSample { Header = "num_tree_per_iteration=1\nobjective=binary sigmoid:1" }.Bytes;

    [Theory]
    [InlineData(null, null, "Yes Yes")]
    [InlineData(0.8, null, "No Yes")]
    [InlineData(0.2, "No", "No Yes")]
    public void LabelsAndAThresholdDecideTheClass(double? threshold, string? positive, string expected)
    {
        var options = new ImportOptions { Labels = ["No", "Yes"], Threshold = threshold, PositiveClass = positive };
        var rows = Scores.Of(ModelImporter.Import(Classifier, options).Model, "x\n0\n1");
        Assert.Equal(expected, string.Join(' ', rows.Select(row => row.Label)));
    }

    [Theory]
    [InlineData("a,b,c", null, null, "3 labels cannot be used")]
    [InlineData("Yes,No", null, null, "in that order")]
    [InlineData("No,Yes", 1.5, null, "between 0 and 1")]
    [InlineData("No,Yes", 0.5, "Maybe", "no class 'Maybe'")]
    public void OptionsThatDoNotFitAreRefused(string labels, double? threshold, string? positive, string cause)
    {
        var labelled = ModelFile.Write(ModelImporter.Import(Classifier, new() { Labels = ["No", "Yes"] }).Model);
        var options = new ImportOptions { Labels = labels.Split(','), Threshold = threshold, PositiveClass = positive };
        var error = Assert.Throws<InvalidInputException>(() => ModelImporter.Import(labelled, options));
        Assert.Contains(cause, error.Message);
    }

    [Fact]
    public void AFlagForAnotherFormatIsRefused() => Assert.Contains(
        "--missing is only for XGBoost",
        Assert.Throws<InvalidInputException>(() => ModelImporter.Import(Classifier, new() { Missing = 0 })).Message);
}

using Serving.Formats.XGBoost;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats.Tests.XGBoost;

public sealed class SeveralTargetTests
{
    private static readonly XGBoostSample Three = new() { Targets = 3, Trees = 3, BaseScore = "[30,10,20]" };

    [Fact]
    public void EachTargetHasItsOwnBaseScoreAndTrees()
    {
        var model = ModelImporter.Import((Three with { Trees = 4 }).Json()).Model;

        Assert.Equal(["0", "1", "2"], model.Outputs.Names);
        Assert.Equal([34, 12, 22], Scores.Row(model, "x\n5"));
    }

    [Fact]
    public void TheBinaryFormStatesItsTargetsAndItsBestRoundCountsATreeForEach()
    {
        var sample = Three with { BaseScore = "5", Trees = 9, Attributes = new() { ["best_iteration"] = "1" } };
        Assert.Equal([7, 7, 7], Scores.Row(ModelImporter.Import(sample.Binary()).Model, "x\n0"));
    }

    [Theory]
    [InlineData(3, new double[] { 31, 11, 21 })]
    [InlineData(4, new double[] { 11, 21, 31 })]
    public void QuantilesAreSortedSinceTheReleaseThatSortsThem(int minor, double[] expected)
    {
        var sample = Three with { Objective = "reg:quantileerror", Release = [3, minor, 0] };
        Assert.Equal(expected, Scores.Row(ModelImporter.Import(sample.Json()).Model, "x\n0"));
    }

    [Fact]
    public void AnyNumberOfQuantilesIsSorted()
    {
        var random = new Random(1);
        foreach (var count in Enumerable.Range(2, 40))
        {
            double[] scores = [.. Enumerable.Range(0, count).Select(_ => (double)random.Next(100))];
            var sample = new XGBoostSample
            {
                Objective = "reg:quantileerror",
                Release = [3, 4, 0],
                Targets = count,
                Trees = count,
                BaseScore = $"[{string.Join(',', scores.Select(CellText.Format))}]",
            };
            var model = ModelImporter.Import(sample.Json()).Model;
            Assert.Equal(scores.Order().Select(score => score + 1), Scores.Row(model, "x\n0"));
        }
    }

    [Fact]
    public void AnExpectileLiesAboveTheOneBeforeItByTheSoftplusOfItsMargin()
    {
        var sample = Three with { Objective = "reg:expectileerror", Targets = 2, Trees = 2, BaseScore = "[3,4]" };

        var row = Scores.Row(ModelImporter.Import(sample.Json()).Model, "x\n0");

        Assert.Equal(4, row[0]);
        Assert.Equal(4 + Math.Log(1 + ((Math.E - 1) * Math.E)), row[1], 1e-5);
    }

    [Theory]
    [InlineData("Classifier", ResultKind.ClassIndex, 6)]
    [InlineData("Booster", ResultKind.Probability, 6)]
    [InlineData("Regressor", ResultKind.Prediction, 2)]
    public void ThePythonClassDecidesWhatSeveralLabelsGive(string kind, ResultKind reply, int columns)
    {
        var sample = new XGBoostSample { Objective = "binary:logistic", Targets = 2, BaseScore = "[0.5,0.25]" };

        var imported = XGBoostImporter.Import(sample.Json(), new(new()), Enum.Parse<PythonClass>(kind));

        var row = Scores.Row(imported.Model, "x\n0");
        Assert.Equal((reply, columns), (imported.Reply.Results[0].Kind, row.Length));
        Assert.Equal(1 / (1 + Math.Exp(-1)), row[(columns / 2) - 1], 1e-6);
        Assert.Equal(0.25, row[^1], 1e-6);
    }
}

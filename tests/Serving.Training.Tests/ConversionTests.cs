using Microsoft.ML;
using Microsoft.ML.Data;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Inference.Trees;
using Serving.Training.Boosting;
using Serving.Training.Data;
using Serving.Training.Learners;
using Serving.Training.Linear;
using Serving.Training.Preparation;
using static Serving.Training.Tests.Examples;

namespace Serving.Training.Tests;

/// <summary>What ML.NET trains, against ML.NET's own scores.</summary>
public class ConversionTests
{
    private const int RowCount = 500;

    private static readonly BoostingSettings Settings = new(30, 12, 0.2, 5, 255, 0.8);
    private static readonly double[][] Columns = RandomColumns();
    private static readonly double[] Signal =
        [.. Rows(RowCount, row => Columns[0][row] + (Columns[1][row] / 1000) - (Columns[2][row] * 1000))];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TreesReachTheSameLeavesOnAndBesideEveryThreshold(bool isBinary)
    {
        var trained = isBinary
            ? FastTreeModel.TrainBinary(Columns, Classes(2), null, Settings, 1, default)
            : FastTreeModel.TrainRegression(Columns, Signal, Settings, 1, default);
        var probes = Probes(trained);

        var expected = Transform(trained.Predictor, probes).GetColumn<float>("Score").ToArray();

        // ML.NET adds doubles and rounds once, so in that precision every bit must agree.
        Assert.Equal(expected, Score(ModelOf(trained, Precision.Binary64), probes).Select(score => (float)score));
        var inFloats = Score(ModelOf(trained, Precision.Binary32), probes);
        Assert.All(expected.Zip(inFloats), pair => Assert.Equal(pair.First, pair.Second, 1e-5));
    }

    [Theory]
    [InlineData(0f)]
    [InlineData(float.Epsilon)]
    [InlineData(-float.Epsilon)]
    [InlineData(0.1f)]
    [InlineData(-1f)]
    [InlineData(1.0000001f)]
    [InlineData(float.MaxValue)]
    [InlineData(float.MinValue)]
    public void AWidenedThresholdIsTheLastDoubleThatGoesLeft(float threshold)
    {
        var widened = FastTreeConverter.Widen(threshold);

        Assert.True((float)widened <= threshold);
        Assert.True((float)double.BitIncrement(widened) > threshold);
    }

    [Fact]
    public void BoostingGivesTheSameProbabilities()
    {
        var settings = Settings with { FeatureFraction = 1 };
        var predictor = FastTreeModel.TrainBinary(Columns, Classes(2), null, settings, 1, default).Predictor;

        var actual = FitAndScore(new BoostingLearner(settings, PreparationSettings.ForTrees, ClassWeights.None), 2)[1];

        var expected = Transform(predictor, Columns).GetColumn<float>("Probability");
        Assert.All(expected.Zip(actual), pair => Assert.Equal(pair.First, pair.Second, 1e-6));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    public void LogisticGivesTheSameProbabilitiesFromRawValues(int classCount)
    {
        var preparation = PreparationSettings.ForWeights;
        var learner = new LogisticLearner(new(L1: 0.5, L2: 1, MaxIterations: 200), preparation, ClassWeights.None);
        var standardised = new ScaledFeatures(Data(classCount), preparation, Context(), centres: true).Columns;
        var predictor = learner.Train(standardised, Data(classCount), default).Predictor;

        var actual = FitAndScore(learner, classCount);

        var scored = Transform(predictor, standardised);
        var expected = classCount == 2
            ? scored.GetColumn<float>("Probability").Select(chance => new[] { 1 - chance, chance })
            : scored.GetColumn<float[]>("Score");
        foreach (var (row, chances) in expected.Index())
        {
            Assert.All(chances.Zip(actual), pair => Assert.Equal(pair.First, pair.Second[row], 1e-5));
        }
    }

    private static double[][] RandomColumns()
    {
        var random = new Random(5);
        double[] Column(double scale) => [.. Rows(RowCount, _ => (random.NextDouble() - 0.4) * scale)];
        return [Column(1), Column(1000), Column(0.001), [.. Column(5).Select(Math.Floor)]];
    }

    private static double[] Classes(int count) =>
        [.. Signal.Select(value => Math.Clamp(Math.Floor((value * 2) + (count / 2.0)), 0, count - 1))];

    private static Dataset Data(int classCount) =>
        new([.. Rows(Columns.Length, index => new InputField($"f{index}"))], Columns, Classes(classCount), classCount);

    private static FitContext Context() => new(new SeededRandom(0), 1, _ => { }, default);

    // Each value is tried in several rows, so that some of them reach the node.
    private static double[][] Probes(FastTreeModel trained)
    {
        var splits = trained.Ensemble.Trees.SelectMany(
            tree => tree.NumericalSplitFeatureIndexes.Zip(tree.NumericalSplitThresholds));
        var probes = (
            from split in splits.Distinct()
            let above = (double)float.BitIncrement(split.Second)
            from centre in new[] { split.Second, (split.Second + above) / 2, above, double.NaN }
            from value in new[] { double.BitDecrement(centre), centre, double.BitIncrement(centre) }
            from row in Enumerable.Range(0, 8)
            select (Feature: split.First, Value: value, Row: row)).ToList();
        return
        [
            .. Columns.Select((column, feature) =>
                probes.Select(probe => probe.Feature == feature ? probe.Value : column[probe.Row]).ToArray()),
        ];
    }

    private static IDataView Transform(ITransformer predictor, double[][] columns) =>
        predictor.Transform(DataViews.ForRegression(new MLContext(), columns, new double[columns[0].Length]));

    private static double[] Score(Model model, double[][] columns) => model.Score(Lines(columns)).Predicted;

    private static double[][] FitAndScore(Learner learner, int classCount)
    {
        var (builder, data) = (new ModelBuilder(), Data(classCount));
        var outputs = learner.Fit(data, Context())(builder, [.. data.Fields.Select(builder.AddInput)]);
        var model = builder.Build(ModelOutput.Classification(Rows(classCount, label => $"{label}"), outputs));
        return model.Score(Lines(Columns)).Probabilities;
    }

    private static string[] Lines(double[][] columns) =>
        [.. Rows(columns[0].Length, row => string.Join(',', columns.Select(column => CellText.Format(column[row]))))];

    /// <summary>The trees alone, which predict ML.NET's Score column from the same features.</summary>
    private static Model ModelOf(FastTreeModel trained, Precision precision)
    {
        var builder = new ModelBuilder();
        var inputs = trained.Columns.Select((_, index) => builder.AddInput(new InputField($"f{index}")));
        var sums = builder.Add(new TreeEnsembleStep([.. inputs], trained.ConvertTrees(output: 0), [0], precision));
        return builder.Build(ModelOutput.Regression(sums[0]));
    }
}

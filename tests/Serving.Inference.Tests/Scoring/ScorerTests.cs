using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Inference.Scoring;
using Serving.Inference.Steps;
using Serving.Inference.Tests.Engines;
using Serving.Inference.Trees;

namespace Serving.Inference.Tests.Scoring;

public sealed class ScorerTests
{
    private const double Missing = double.NaN;

    [Fact]
    public void EveryStepGivesThePlainEvaluatorsBitsAndErrorsAtEveryBatchSize()
    {
        var model = EveryStepModel.Build();
        var scorer = new Scorer(model);
        foreach (var rows in Enumerable.Range(0, 70).Concat([1023, 1024, 1025, 5000]))
        {
            using var batch = EveryStepModel.Rows(model, rows);
            using var expected = PlainEvaluator.Score(model, batch);
            using var actual = scorer.Score(batch);
            SameBits.Require(expected, actual);
            Assert.True(rows < 30 || (actual.ErrorCount > 0 && actual.ErrorCount < rows / 2));
        }
    }

    [Theory]
    [InlineData(Operation.Truncate, new[] { -1.5 }, -1)]
    [InlineData(Operation.RoundHalfToEven, new[] { 2.5 }, 2)]
    [InlineData(Operation.RoundToFloat, new[] { 16777217.0 }, 16777216)]
    [InlineData(Operation.Not, new[] { Missing }, Missing)]
    [InlineData(Operation.IsMissing, new[] { Missing }, 1)]
    [InlineData(Operation.Power, new[] { Missing, 0 }, Missing)]
    [InlineData(Operation.Max, new[] { 1, Missing }, Missing)]
    [InlineData(Operation.Less, new[] { 1.0, 1 }, 0)]
    [InlineData(Operation.LessOrEqual, new[] { 1.0, 1 }, 1)]
    [InlineData(Operation.Equal, new[] { Missing, Missing }, Missing)]
    [InlineData(Operation.And, new[] { Missing, 0 }, 0)]
    [InlineData(Operation.And, new[] { Missing, 1 }, Missing)]
    [InlineData(Operation.Or, new[] { Missing, 1 }, 1)]
    [InlineData(Operation.Or, new[] { Missing, 0 }, Missing)]
    [InlineData(Operation.Coalesce, new[] { Missing, 5 }, 5)]
    [InlineData(Operation.Coalesce, new[] { 0.0, 5 }, 0)]
    [InlineData(Operation.If, new[] { 0, Missing, 7 }, 7)]
    [InlineData(Operation.If, new[] { Missing, 6, 7 }, Missing)]
    public void AnOperationFollowsItsRule(Operation operation, double[] operands, double expected)
    {
        var builder = new ModelBuilder();
        var result = builder.Apply(operation, [.. operands.Select(builder.Constant)]);
        using var predictions = ScoreOneRow(builder.Build(ModelOutput.Regression(result)));
        Assert.Equal(expected, predictions.Values[0]);
    }

    [Fact]
    public void EveryOperationGivesThePlainEvaluatorsBitsOnEveryPairOfSpecialValues()
    {
        double[] values = [.. RandomEnsemble.SpecialValues, -0.5, 1, 2.5, 16777217, 3.5e38];
        foreach (var operation in Enum.GetValues<Operation>())
        {
            var builder = new ModelBuilder();
            int[] inputs = [builder.AddInput(new("x")), builder.AddInput(new("y")), builder.Constant(7)];
            var result = builder.Apply(operation, inputs.AsSpan(0, operation.OperandCount()));
            var model = builder.Build(ModelOutput.Regression(result));
            using var batch = new Batch(model.Schema);
            batch.AddRows(values.Length * values.Length);
            batch.SetNumbers(0, [.. values.SelectMany(x => values.Select(_ => x))]);
            batch.SetNumbers(1, [.. values.SelectMany(_ => values)]);
            using var expected = PlainEvaluator.Score(model, batch);
            using var actual = new Scorer(model).Score(batch);
            SameBits.Require(expected, actual);
        }
    }

    [Theory]
    [InlineData(null, 1, new[] { 0, 0, 1, 1, 0, 0, 1, 1, 0 })]
    [InlineData(0.5, 1, new[] { 0, 1, 1, 1, 0, 1, 1, 1, 1 })]
    [InlineData(0.5, 0, new[] { 0, 0, 1, 1, 0, 0, 1, 1, 0 })]
    public void ATieIsDecidedAlikeInAVectorAndAfterIt(double? threshold, int positive, int[] expected)
    {
        var builder = new ModelBuilder();
        var output = ModelOutput.Classification(["no", "yes"], builder.WithComplement(builder.AddInput(new("p"))));
        var model = builder.Build(output with { Threshold = threshold, PositiveClass = positive });
        using var batch = new Batch(model.Schema);
        batch.AddRows(expected.Length);
        batch.SetNumbers(0, [0, 0.5, 0.75, 1, 0.25, 0.5, 0.75, 1, 0.5]);
        using var predictions = new Scorer(model).Score(batch);
        Assert.Equal(expected, predictions.Values.ToArray().Select(value => (int)value));
    }

    [Fact]
    public void SoftmaxSurvivesLargeScores()
    {
        var builder = new ModelBuilder();
        int[] scores = [builder.Constant(5000), builder.Constant(5000 + Math.Log(3))];
        var shares = builder.Add(new LinkStep(Link.Softmax, [.. scores]));
        using var predictions = ScoreOneRow(builder.Build(ModelOutput.Classification(["a", "b"], shares)));
        Assert.Equal(0.75, predictions.Probabilities(1)[0], 1e-12);
    }

    [Theory]
    [InlineData(0.5, null, 1, "no")]
    [InlineData(0.51, null, 1, "yes")]
    [InlineData(0.25, 0.25, 1, "yes")]
    [InlineData(0.24, 0.25, 1, "no")]
    [InlineData(0.75, 0.25, 0, "no")]
    public void TheDecisionRulePicksTheClass(double probabilityOfYes, double? threshold, int positive, string expected)
    {
        var builder = new ModelBuilder();
        var shares = builder.WithComplement(builder.Constant(probabilityOfYes));
        var output = ModelOutput.Classification(["no", "yes"], shares) with { Threshold = threshold };
        using var predictions = ScoreOneRow(builder.Build(output with { PositiveClass = positive }));
        Assert.Equal(expected, predictions.Label(0));
    }

    [Fact]
    public void ARowThatFailsLeavesTheOthersInPlace()
    {
        var builder = new ModelBuilder();
        var input = builder.AddInput(new InputField("x"));
        builder.Add(new CheckStep([builder.Apply(Operation.IsMissing, input)], "x", "the model needs a value"));
        var model = builder.Build(ModelOutput.Regression(builder.Apply(Operation.Divide, builder.Constant(6), input)));
        using var batch = new Batch(model.Schema);
        foreach (var text in new[] { "2", "old", "", "0", "3" })
        {
            batch.SetText(batch.AddRows(), 0, text);
        }

        using var predictions = new Scorer(model).Score(batch);

        Assert.Equal([3, Missing, Missing, Missing, 2], predictions.Values.ToArray());
        Assert.Equal("Row 3, column 'x': the model needs a value.", predictions.Error(2)?.Message);
        Assert.Equal("Row 4: the model gives no prediction for these values.", predictions.Error(3)?.Message);
        var first = Assert.Throws<InvalidInputException>(predictions.ThrowIfAnyRowFailed);
        Assert.Equal("Row 2, column 'x': 'old' is not a number.", first.Message);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(129)]
    [InlineData(3001)]
    public void AMatrixGivesTheBitsOfABatchOfTheSameFloats(int rows)
    {
        var model = new RandomEnsemble(Seed: 2, Features: 5, 20, 30, Outputs: 2, 0, Precision.Binary32).BuildModel();
        float[] values = [.. Enumerable.Range(0, rows * 5).Select(cell => cell % 7 == 0 ? float.NaN : cell % 97 - 48f)];
        using var batch = new Batch(model.Schema);
        batch.AddRows(rows);
        for (var cell = 0; cell < values.Length; cell++)
        {
            batch.SetNumber(cell / 5, cell % 5, values[cell]);
        }

        using var expected = PlainEvaluator.Score(model, batch);
        using var actual = new Scorer(model).Score(values);

        SameBits.Require(expected, actual);
        Assert.Throws<ArgumentException>(() => new Scorer(model).Score(new float[6]));
        Assert.Throws<ArgumentException>(() => new Scorer(EveryStepModel.Build()).Score(new float[3]));
    }

    [Fact]
    public void ABatchForAnotherModelIsRefused()
    {
        using var batch = EveryStepModel.Rows(EveryStepModel.Build(), 1);
        Assert.Throws<ArgumentException>(() => new Scorer(EveryStepModel.Build()).Score(batch));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void ACancelledBatchStops(int threads)
    {
        var model = EveryStepModel.Build();
        using var batch = EveryStepModel.Rows(model, 3000);
        var scorer = new Scorer(model, new ScorerOptions { MaxThreads = threads });
        Assert.ThrowsAny<OperationCanceledException>(() => scorer.Score(batch, new CancellationToken(canceled: true)));
    }

    [Fact]
    public void AnotherLimitOfThreadsGivesTheSameScores()
    {
        var scorer = new Scorer(EveryStepModel.Build(), new ScorerOptions { MaxThreads = 1 });
        var wider = scorer.WithMaxThreads(3);
        using var batch = EveryStepModel.Rows(scorer.Model, 3000);
        using var expected = scorer.Score(batch);
        using var actual = wider.Score(batch);
        Assert.Equal((1, 3), (scorer.MaxThreads, wider.MaxThreads));
        Assert.Equal(expected.Values.ToArray(), actual.Values.ToArray());
    }

    private static Predictions ScoreOneRow(Model model)
    {
        using var batch = new Batch(model.Schema);
        batch.AddRows();
        return new Scorer(model).Score(batch);
    }
}

using Serving.Inference.Drift;
using Serving.Inference.Scoring;
using Serving.Inference.Steps;
using static Serving.Inference.Tests.Explanations.Games;

namespace Serving.Inference.Tests.Explanations;

public sealed class SamplingTests
{
    private const int Inputs = 6;

    private readonly ModelBuilder builder = new();

    [Fact]
    public void ComesCloseToANetworksShapleyValues()
    {
        var scorer = new Scorer(Network());
        double[] row = [1, -2, 0.5, 0, 1.5, -1];
        double ValueOf(int known) =>
            scorer.Explain([.. row.Select((value, input) => (known >> input) % 2 * value)])[0]!.Score;

        var found = scorer.Explain(row)[0]!;

        var expected = Shapley(Inputs, ValueOf);
        AssertClose(expected, found.Contributions, 0.03 * expected.Max(Math.Abs));
        Assert.Equal(0, found.Contributions[3]);
        Assert.Equal(found.Score, found.Base + found.Contributions.Sum(), 1e-12);
    }

    [Fact]
    public void GivesARowTheSameBitsInAnyBatchAndFromAnyScorer()
    {
        var model = Network();
        var random = new Random(1);
        double[][] rows = [.. Enumerable.Range(0, 9).Select(_ => random.GetItems([-1, 0.3, 2], Inputs))];

        var together = new Scorer(model).Explain(rows);

        var alone = new Scorer(model, new ScorerOptions { MaxThreads = 1 });
        Assert.All(rows.Index(), row =>
            Assert.Equal(alone.Explain(row.Item)[0]!.Contributions, together[row.Index]!.Contributions));
    }

    [Theory]
    [InlineData(Operation.Add, "linear", new[] { 7, 3, 5.0 })]
    [InlineData(Operation.Multiply, "sampling", new[] { 10, 22.5, 17.5 })]
    public void MeasuresFromTheReferenceRowsThatHaveAResult(Operation operation, string method, double[] expected)
    {
        var inputs = builder.Inputs(2);
        var model = builder.Build(ModelOutput.Regression(builder.Apply(operation, inputs[0], inputs[1])));
        using var rows = BatchOf(model, [1, 4], [3, 6], [double.NaN, 4], [double.NaN, 6]);
        using var predictions = new Scorer(model).Score(rows);
        var scorer = new Scorer(model.With(Reference.Of(rows, predictions)));

        var found = scorer.Explain([5, 10])[0]!;

        Assert.Equal(new(method, "prediction", "reference"), scorer.Explainer.Method);
        AssertClose(expected, [found.Base, .. found.Contributions], scorer.Explainer.Method.IsEstimate ? 0.5 : 1e-9);
    }

    [Fact]
    public void StillAddsUpWhereMixedRowsHaveNoResult()
    {
        // Both inputs must change for the root to exist.
        var inputs = builder.Inputs(3);
        var gap = builder.Apply(Operation.Abs, builder.Apply(Operation.Subtract, inputs[0], inputs[1]));
        var root = builder.Apply(Operation.Sqrt, builder.Apply(Operation.Negate, gap));
        var model = builder.Build(ModelOutput.Regression(builder.Apply(Operation.Add, root, inputs[0])));

        AssertClose([3, 3, 0], new Scorer(model).Explain([6, 6, 0])[0]!.Contributions);
    }

    [Fact]
    public void AsksForAReferenceIfTheExampleHasNoPrediction()
    {
        var inputs = builder.Inputs(2);
        var model = builder.Build(ModelOutput.Regression(builder.Apply(Operation.Divide, inputs[0], inputs[1])));

        var error = Assert.Throws<InvalidInputException>(() => new Scorer(model).Explainer);

        Assert.Contains("reference file", error.Message, StringComparison.Ordinal);
    }

    private Model Network()
    {
        var random = new Random(5);
        LinearStep Layer(IReadOnlyList<int> inputs, int outputs) => new(
            [.. inputs],
            [.. new int[inputs.Count * outputs].Select(_ => (2 * random.NextDouble()) - 1)],
            [.. new double[outputs]]);

        var hidden = builder.Add(Layer(builder.Inputs(Inputs), 4)).Select(sum => builder.Apply(Operation.Tanh, sum));
        return builder.Build(ModelOutput.Regression(builder.Add(Layer([.. hidden], 1))[0]));
    }
}

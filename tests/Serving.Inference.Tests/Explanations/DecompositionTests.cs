using System.Collections.Immutable;
using Serving.Inference.Explanations;
using Serving.Inference.Schema;
using Serving.Inference.Scoring;
using Serving.Inference.Steps;
using static Serving.Inference.Tests.Explanations.Games;

namespace Serving.Inference.Tests.Explanations;

public sealed class DecompositionTests
{
    private readonly ModelBuilder builder = new();

    [Fact]
    public void GivesALinearModelsTermsFromItsExampleRow()
    {
        var size = builder.AddInput(new InputField("size") { Example = 10 });
        var colour = builder.AddInput(new InputField("colour", InputType.Category) { Categories = ["0", "1", "2"] });
        builder.AddInput(new InputField("unused"));
        var filled = builder.Apply(Operation.Coalesce, size, builder.Constant(4));
        var sum = Linear([filled, .. builder.Add(new OneHotStep([colour], 3))], 2, 1, 5, 7);
        var scorer = Build(ModelOutput.Regression(sum));

        var found = scorer.Explain([13, 2, 9], [double.NaN, 0, 9]);

        Assert.Equal(new("linear", "prediction", "example"), scorer.Explainer.Method);
        Assert.Equal([22, 6, 6, 0], Numbers(found[0]));
        Assert.Equal([22, -12, 0, 0], Numbers(found[1]));
    }

    [Theory]
    [InlineData(0, -1)]
    [InlineData(1, 1)]
    public void ExplainsTheLogOddsOfWhicheverClassIsPositive(int positive, int sign)
    {
        var chance = builder.Add(new LinkStep(Link.Logistic, [Linear(builder.Inputs(2), 2, -3)]))[0];
        var output = ModelOutput.Classification(["no", "yes"], builder.WithComplement(chance));
        var scorer = Build(output with { PositiveClass = positive });

        var found = scorer.Explain([1, 2])[0];

        Assert.Equal("log-odds", scorer.Explainer.Method.Scale);
        Assert.Equal([sign, 2 * sign, -6 * sign], Numbers(found));
    }

    [Fact]
    public void TakesTheDifferenceOfTwoSoftmaxMargins()
    {
        var margins = builder.Add(new LinearStep(builder.Inputs(2), [1, 2, 5, 3], [1, 0]));
        var scorer = Build(ModelOutput.Classification(["a", "b"], builder.Add(new LinkStep(Link.Softmax, margins))));

        Assert.Equal([-1, 4, 2], Numbers(scorer.Explain([1, 2])[0]));
        Assert.Equal("log-odds", scorer.Explainer.Method.Scale);
    }

    [Theory]
    [InlineData(Operation.Exp, "linear", "log of the prediction", 1)]
    [InlineData(Operation.NormalCdf, "linear", "probit", 1)]
    [InlineData(Operation.Floor, "linear", "raw score", 1)]
    [InlineData(Operation.Negate, "linear", "prediction", -1)]
    [InlineData(Operation.Abs, "sampling", "prediction", 1)]
    public void LooksBehindALinkThatOnlyRisesOrFalls(Operation link, string method, string scale, int sign)
    {
        var scorer = Build(ModelOutput.Regression(builder.Apply(link, Linear(builder.Inputs(2), 2, 3))));

        AssertClose([sign, 2 * sign, 3 * sign], Numbers(scorer.Explain([1, 1])[0]));
        Assert.Equal(new(method, scale, "example"), scorer.Explainer.Method);
    }

    [Fact]
    public void AddsTreesToTermsThroughRoundingAndAGuard()
    {
        var inputs = builder.Inputs(3);
        var trees = builder.Ensemble(inputs, Stump(0, [8], [0]))[0];
        var mean = builder.Apply(Operation.Divide, trees, builder.Constant(2));
        var sum = builder.Apply(Operation.RoundToFloat, builder.Apply(Operation.Subtract, mean, inputs[1]));
        var scorer = Build(ModelOutput.Regression(
            builder.Apply(Operation.If, inputs[2], builder.Constant(double.NaN), sum)));

        var found = scorer.Explain([0, 5, 0], [0, 5, 1]);

        Assert.Equal(new("tree_shap", "prediction", "example"), scorer.Explainer.Method);
        AssertClose([1, 3, -5, 0], Numbers(found[0]));
        Assert.Null(found[1]);
    }

    [Theory]
    [InlineData(1, "tree_shap")]
    [InlineData(3, "sampling")]
    public void ExplainsSharesOfVotesExactlyOnlyIfTheirTotalIsFixed(double lastVote, string method)
    {
        var votes = builder.Ensemble(
            builder.Inputs(2), Stump(0, [1, 0, 0], [0, 1, 0]), Stump(1, [1, 0, 0], [0, 0, lastVote]));
        var shares = builder.Add(new LinkStep(Link.Normalize, votes));
        var scorer = Build(ModelOutput.Classification(["a", "b", "c"], shares));

        Assert.Equal("a", scorer.Explain([0, 0], [1, 1])[0]!.Class);
        Assert.Equal((method, "probability"), (scorer.Explainer.Method.Name, scorer.Explainer.Method.Scale));
    }

    [Fact]
    public void ExplainsOneTreeWhoseLeavesAreClasses()
    {
        var chosen = builder.Ensemble(builder.Inputs(1), Stump(0, [2], [0]))[0];
        var scorer = Build(ModelOutput.Classification(["a", "b", "c"], []) with { Prediction = chosen });

        var found = scorer.Explain([0], [1]);

        Assert.Equal(ExplanationMethod.TreeShap, scorer.Explainer.Method.Name);
        AssertClose([0.25, 0.75, 0.75, 0.25], [.. Numbers(found[0]), .. Numbers(found[1])]);
    }

    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(1, 1, 1)]
    [InlineData(-1, 2, 1)]
    public void EstimatesForATreeWithoutTrueWeights(double left, double right, double root)
    {
        var sum = builder.Ensemble(builder.Inputs(1), Stump(0, [1], [4], [left, right, root]))[0];

        AssertEstimate(sum, [1], [1, 3]);
    }

    [Fact]
    public void EstimatesForASplitOnSeveralInputs()
    {
        var inputs = builder.Inputs(2);
        var product = builder.Apply(Operation.Multiply, inputs[0], inputs[1]);

        AssertEstimate(builder.Ensemble([product], Stump(0, [1], [4]))[0], [1, 1], [1, 1.5, 1.5]);
    }

    [Fact]
    public void EstimatesForAMedian() =>
        AssertEstimate(builder.Add(new MedianStep(builder.Inputs(2), []))[0], [2, 4], [0, 1, 2]);

    [Fact]
    public void EstimatesWhereAMissingScoreGetsADefault()
    {
        var sum = Linear(builder.Inputs(2), 1, 1);

        AssertEstimate(builder.Apply(Operation.Coalesce, sum, builder.Constant(7)), [double.NaN, 0], [1, 6, 0]);
    }

    [Fact]
    public void GivesNoExplanationForAnInfiniteScore()
    {
        var chance = builder.Add(new LinkStep(Link.Logistic, [Linear(builder.Inputs(1), 2)]))[0];
        var scorer = Build(ModelOutput.Classification(["no", "yes"], builder.WithComplement(chance)));

        Assert.Equal([false, true], scorer.Explain([double.PositiveInfinity], [1]).Select(row => row is not null));
    }

    private static double[] Numbers(ExplainedRow? row) => [row!.Base, .. row.Contributions];

    private void AssertEstimate(int result, double[] row, double[] expected)
    {
        var scorer = Build(ModelOutput.Regression(result));
        AssertClose(expected, Numbers(scorer.Explain(row)[0]));
        Assert.True(scorer.Explainer.Method.IsEstimate);
    }

    // With an intercept of 1.
    private int Linear(ImmutableArray<int> inputs, params ImmutableArray<double> weights) =>
        builder.Add(new LinearStep(inputs, weights, [1]))[0];

    private Scorer Build(ModelOutput output) => new(builder.Build(output));
}

using Serving.Inference.Compatibility;
using static Serving.Tests.OutputSamples;

namespace Serving.Inference.Tests;

public class SeveralOutputsTests
{
    [Fact]
    public void ThePredictorGivesEachOutputByNameAndAScore()
    {
        var several = new Predictor(PriceAndSold()).Predict(new() { ["x"] = 0.75 });
        var anomaly = new Predictor(Detector()).Predict(new() { ["x"] = 0.75 });

        var (price, sold) = (several.Outputs["price"], several.Outputs["sold"]);
        Assert.Equal((double.NaN, null), (several.Value, several.Label));
        Assert.Equal((7.5, null, 0), (price.Value, price.Label, price.Probabilities.Count));
        Assert.Equal(("Yes", 0.25), (sold.Label, sold.Probabilities["No"]));
        Assert.Equal(("-1", -0.75, 0), (anomaly.Label, anomaly.Score, anomaly.Outputs.Count));
    }

    [Fact]
    public void AChangeToAnyOutputIsReported()
    {
        var (both, detector) = (PriceAndSold().Outputs, Detector().Outputs);
        var (price, sold) = (both[0], both[1]);

        Assert.Empty(Changes(both, PriceAndSold(2).Outputs));
        Assert.Equal([(true, "It has one output, not the outputs 'price', 'sold'.")], Changes(both, new(price)));
        Assert.Equal([(true, "It has the outputs 'price', 'sold', not one output.")], Changes(new(price), both));
        Assert.Equal(
            [(true, "It has the outputs 'sold', 'price', not the outputs 'price', 'sold'.")],
            Changes(both, new(sold, price)));
        Assert.Equal(
            [(true, "Output 'sold': It gives no probabilities.")],
            Changes(both, new(price, sold with { Probabilities = [], Prediction = 0 })));
        Assert.Equal(
            [(false, "It adds the output 'cost'.")], Changes(both, new(price, sold, price with { Target = "cost" })));
        Assert.Equal([(true, "It gives no anomaly score.")], Changes(detector, new(detector[0] with { Score = null })));
    }

    [Fact]
    public void AReplyToMlflowMustFitEveryOutput()
    {
        var model = PriceAndSold();
        var sold = model.Outputs[1] with { MlflowReply = MlflowReply.Of(ResultKind.Probability, 1) };

        Assert.Throws<InvalidModelException>(() => model.With(new ModelOutputs(sold, model.Outputs[0])));
    }

    private static (bool, string)[] Changes(ModelOutputs current, ModelOutputs next)
    {
        var schema = Detector().Schema;
        var changes = new Signature(schema, current).ChangesTo(new Signature(schema, next));
        return [.. changes.Select(change => (change.Breaking, change.Message))];
    }
}

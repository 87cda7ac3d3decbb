using Serving.Inference;
using Serving.Inference.Steps;

namespace Serving.Tests;

/// <summary>Models of one input, x, that give more than one prediction's worth of results.</summary>
internal static class OutputSamples
{
    /// <summary>The value "price" is <c>factor * x</c>, and the class "sold" is "Yes" with the probability x.</summary>
    public static Model PriceAndSold(double factor = 10) => Of((builder, x) =>
        [Value(builder, x, factor, "price"), Coin(builder, x, "No", "Yes") with { Target = "sold" }]);

    /// <summary>The outputs are x times each factor.</summary>
    public static Model Values(params double[] factors) =>
        Of((builder, x) => [.. factors.Select(factor => Value(builder, x, factor, ""))]);

    /// <summary>Output 0 has its second label with the probability x, and output 1 with 1 - x.</summary>
    public static Model Coins(string[] first, string[] second, MlflowReply? reply = null) => Of((builder, x) =>
    [
        Coin(builder, x, first) with { MlflowReply = reply ?? MlflowReply.Default },
        Coin(builder, builder.WithComplement(x)[0], second),
    ]);

    /// <summary>The score is <c>-factor * x</c>, and the label is -1 where x is above a half.</summary>
    public static Model Detector(double factor = 1) => Of((builder, x) =>
    [
        ModelOutput.Classification(["-1", "1"], []) with
        {
            Prediction = builder.Apply(Operation.LessOrEqual, x, builder.Constant(0.5)),
            Score = Value(builder, x, -factor, "").Prediction,
        },
    ]);

    private static Model Of(Func<ModelBuilder, int, ModelOutput[]> outputs)
    {
        var builder = new ModelBuilder();
        return builder.Build(new ModelOutputs(outputs(builder, builder.AddInput(new("x") { Example = 0.25 }))));
    }

    private static ModelOutput Value(ModelBuilder builder, int x, double factor, string name) =>
        ModelOutput.Regression(builder.Add(new LinearStep([x], [factor], [0]))[0]) with { Target = name };

    private static ModelOutput Coin(ModelBuilder builder, int x, params string[] labels) =>
        ModelOutput.Classification(labels, builder.WithComplement(x));
}

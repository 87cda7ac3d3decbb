using Serving.Inference.Schema;
using Serving.Inference.Steps;

namespace Serving.Inference.Tests;

public sealed class PredictorTests
{
    private static readonly Predictor Churn = Build();

    [Theory]
    [InlineData(0.25, "gold", true)]
    [InlineData(0.25f, "gold", 1)]
    [InlineData("0.25", "gold", "TRUE")]
    public void ValuesBindByNameWhateverTheirType(object share, object plan, object active)
    {
        var result = Churn.Predict(new() { ["active"] = active, ["x"] = Churn, ["plan"] = plan, ["share"] = share });

        Assert.Equal(("Yes", 0.625, 0.375), (result.Label, result.Probabilities["Yes"], result.Probabilities["No"]));
        Assert.Empty(result.Warnings);
    }

    [Fact]
    public void WhatTheServerWouldWarnOfOrRefuseIsNotSilent()
    {
        string RefusalOf(Dictionary<string, object?> row) =>
            Assert.Throws<InvalidInputException>(() => Churn.Predict(row)).Message;

        Assert.Single(Churn.Predict(new() { ["share"] = 0, ["plan"] = "new", ["active"] = false }).Warnings);
        Assert.Contains("'plan' (the nearest given is 'Plan')", RefusalOf(new() { ["share"] = 0, ["Plan"] = "gold" }));
        Assert.Contains("a Guid", RefusalOf(new() { ["share"] = 0, ["plan"] = Guid.Empty, ["active"] = 0 }));
    }

    private static Predictor Build()
    {
        var builder = new ModelBuilder();
        InputField[] fields =
        [
            new("share"), new("plan", InputType.Category) { Categories = ["basic", "gold"] },
            new("active", InputType.Boolean),
        ];
        var chance = builder.Add(new LinearStep([.. fields.Select(builder.AddInput)], [1, 0.25, 0.125], [0]))[0];
        return new Predictor(builder.Build(ModelOutput.Classification(["No", "Yes"], builder.WithComplement(chance))));
    }
}

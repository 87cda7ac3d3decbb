using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Inference.Steps;

namespace Serving.Server.Tests;

internal static class TestModels
{
    /// <summary>Predicts <c>factor * size</c>, so that an answer shows which model gave it.</summary>
    public static Model Price(double factor)
    {
        var builder = new ModelBuilder();
        var size = builder.AddInput(new InputField("size") { Example = 3 });
        return builder.Build(ModelOutput.Regression(builder.Add(new LinearStep([size], [factor], [0]))[0]));
    }

    /// <summary>As <see cref="Price"/>, but it needs one more input.</summary>
    public static Model PriceByRooms()
    {
        var builder = new ModelBuilder();
        var (size, rooms) = (builder.AddInput(new InputField("size")), builder.AddInput(new InputField("rooms")));
        return builder.Build(ModelOutput.Regression(builder.Add(new LinearStep([size, rooms], [1, 10], [0]))[0]));
    }

    /// <summary>Predicts <c>f0 + 10 * f1</c>, from inputs that its source did not name.</summary>
    public static Model Unnamed()
    {
        var builder = new ModelBuilder { IsPositional = true };
        var (first, second) = (builder.AddInput(new InputField("f0")), builder.AddInput(new InputField("f1")));
        return builder.Build(ModelOutput.Regression(builder.Add(new LinearStep([first, second], [1, 10], [0]))[0]));
    }

    /// <summary>Predicts the second label with the probability x.</summary>
    public static Model Coin(MlflowReply reply, params string[] labels)
    {
        var builder = new ModelBuilder();
        var probabilities = builder.WithComplement(builder.AddInput(new InputField("x")));
        return builder.Build(ModelOutput.Classification(labels, probabilities) with { MlflowReply = reply });
    }

    /// <summary>A classifier with an input of each type, and a category that looks like a number.</summary>
    public static Model Churn()
    {
        var builder = new ModelBuilder();
        var age = builder.AddInput(new InputField("age") { Example = 41 });
        var plan = builder.AddInput(new InputField("plan", InputType.Category) { Categories = ["7", "007", "gold"] });
        var active = builder.AddInput(new InputField("active", InputType.Boolean));
        var margin = builder.Add(new LinearStep([age, plan, active], [0.01, 0.7, -1.3], [-0.2]));
        var probability = builder.Add(new LinkStep(Link.Logistic, margin))[0];
        return builder.Build(ModelOutput.Classification(["No", "Yes"], builder.WithComplement(probability)));
    }
}

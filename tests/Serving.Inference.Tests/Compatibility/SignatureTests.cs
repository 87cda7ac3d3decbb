using Serving.Inference.Compatibility;
using Serving.Inference.Files;
using Serving.Inference.Schema;

namespace Serving.Inference.Tests.Compatibility;

public class SignatureTests
{
    private static readonly InputField Age = new("age");
    private static readonly InputField Plan = new("plan", InputType.Category) { Categories = ["basic", "gold"] };
    private static readonly ModelOutput Churn = ModelOutput.Classification(["No", "Yes"], [0, 1]);
    private static readonly Signature Today = Taking(Age, Plan);

    private static readonly Dictionary<string, (bool Breaking, Signature Next)> Changes = new()
    {
        ["It needs 1 new input: 'city'."] = (true, Taking(Age, Plan, new("city"))),
        ["It does not read 'plan'."] = (false, Taking(Age)),
        ["Its inputs are in another order"] = (true, Taking(Plan, Age)),
        ["Its input 'plan' is a number, not a category."] = (true, Taking(Age, new("plan"))),
        ["Its input 'age' is true or false, not a number."] = (true, Taking(new("age", InputType.Boolean), Plan)),
        ["It does not know 'gold' in 'plan'."] = (false, Taking(Age, Plan with { Categories = ["basic"] })),
        ["It does not know 'basic', 'gold' in 'plan'."] = (true, Taking(Age, Plan with { Categories = [] })),
        ["It also knows 'new' in 'plan'."] = (false, Taking(Age, Plan with { Categories = ["basic", "gold", "new"] })),
        ["It refuses a row with an unseen category in 'plan'"] =
            (true, Taking(Age, Plan with { UnseenCategories = UnseenCategoryRule.Reject })),
        ["It predicts the classes '0', '1', not the classes 'No', 'Yes'."] =
            (true, Giving(Churn with { Labels = ["0", "1"] })),
        ["It predicts a number, not the classes"] = (true, Giving(ModelOutput.Regression(0))),
        ["Its classes are in the order 'Yes', 'No'"] = (true, Giving(Churn with { Labels = ["Yes", "No"] })),
        ["It gives no probabilities."] = (true, Giving(Churn with { Probabilities = [], Prediction = 0 })),
        ["On /invocations it answers with the probability of class 1, not the prediction."] =
            (true, Giving(Churn with { MlflowReply = MlflowReply.Of(ResultKind.Probability, 1) })),
        ["It predicts 'Yes' from a probability of 0.3, not the most probable class."] =
            (false, Giving(Churn with { Threshold = 0.3 })),
    };

    public static TheoryData<string> Messages => [.. Changes.Keys];

    [Theory]
    [MemberData(nameof(Messages))]
    public void EachChangeIsNamedAndJudged(string message)
    {
        var change = Assert.Single(Today.ChangesTo(Changes[message].Next));

        Assert.StartsWith(message, change.Message);
        Assert.Equal(Changes[message].Breaking, change.Breaking);
    }

    [Fact]
    public void ASignatureReadFromAFileEqualsTheModels()
    {
        var model = EveryStepModel.Build();

        Assert.Empty(Signature.Of(model).ChangesTo(ModelFile.ReadSignature(ModelFile.Write(model))));
    }

    [Fact]
    public void MadeUpNamesDoNotMatterButTheirNumberDoes()
    {
        static Signature Nameless(params string[] names) =>
            new(new InputSchema(names.Select(name => new InputField(name)), isPositional: true), Churn);

        Assert.Empty(Nameless("f0", "f1").ChangesTo(Nameless("Column_0", "Column_1")));
        Assert.Equal([new(true, "It takes 1 input, not 2.")], Nameless("f0", "f1").ChangesTo(Nameless("f0")));
    }

    [Fact]
    public void ANumberThatTakesBooleansCanReplaceOne()
    {
        var changes = Taking(new InputField("a", InputType.Boolean))
            .ChangesTo(Taking(new InputField("a") { AcceptsBooleans = true }));

        Assert.False(Assert.Single(changes).Breaking);
    }

    private static Signature Taking(params InputField[] fields) => new(new InputSchema(fields), Churn);

    private static Signature Giving(ModelOutput output) => Today with { Output = output };
}

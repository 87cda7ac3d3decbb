using static Serving.Formats.Tests.Pmml.PmmlText;

namespace Serving.Formats.Tests.Pmml;

public sealed class SeveralTargetTests
{
    private const string OnlyT = "<MiningField name='t' usageType='target'/>";
    private const string OnlyU = "<MiningField name='u' usageType='target'/>";
    private const string U = "<DataField name='u' optype='continuous' dataType='double'/>";
    private const string Published =
        "<Output><OutputField name='first' feature='predictedValue' targetField='t'/></Output>";

    private static readonly string First = Model("RegressionModel", Published + Table("x"));

    public static string[] Samples() =>
    [
        Both(Ensemble("multiModelChain", Segment(First) + Segment(Tree("", classifies: true).Replace(OnlyT, OnlyU)))),
        Both(Network(Output("a", "<FieldRef field='t'/>") + Output("b", "<FieldRef field='u'/>"))),
    ];

    [Theory]
    [InlineData("multiModelChain")]
    [InlineData("x-multiModelChain")]
    public void AChainGivesEveryTargetInItsSchemasOrderAndOneMayReadAnother(string method)
    {
        var second = Computing("<Apply function='*'><FieldRef field='first'/><FieldRef field='y'/></Apply>");

        var model = Import(Both(Ensemble(method, Segment(First) + Segment(second.Replace(OnlyT, OnlyU))))).Model;

        Assert.Equal(["u", "t"], model.Outputs.Names);
        Assert.Equal([15, 3], Scores.Row(model, "x,y,c\n3,5,"));
    }

    [Fact]
    public void ARowGetsAClassAndAValueOrNeither()
    {
        var classifier = Tree(Node(7, Is("x", "lessThan", "0")) + Node(9, "<True/>"), classifies: true);
        var segments = Segment(First) + Segment(classifier.Replace(OnlyT, OnlyU), Is("y", "isNotMissing"));
        var chain = Ensemble("multiModelChain", segments)
            .Replace("<MiningModel functionName='regression'", "<MiningModel functionName='mixed'");

        var model = Import(Both(chain)).Model;

        Assert.Equal([model.Outputs[0].IndexOfLabel("9"), 3], Scores.Row(model, "x,y,c\n3,5,"));
        Assert.Equal([None, None], Scores.Row(model, "x,y,c\n3,,"));
    }

    [Fact]
    public void ANetworksOutputsGoToTheTargetsThatTheyName()
    {
        var network = Network(
            Output("a", "<FieldRef field='t'/>") + Output("b", "<FieldRef field='u'/>"),
            "<Targets><Target field='u' rescaleConstant='100'/></Targets>");
        var chain = Ensemble("modelChain", Segment(Tree("")) + Segment(network.Replace(OnlyT, OnlyU + OnlyT)));

        Assert.Equal([112, 8], Scores.Row(Import(Both(network)).Model, "x,y,c\n4,,"));
        Assert.Equal([112, 8], Scores.Row(Import(Both(chain)).Model, "x,y,c\n4,,"));
    }

    [Fact]
    public void EachTargetOfANetworkHasItsOwnClasses()
    {
        static string Class(string neuron, string target, string label) =>
            Output(neuron, $"<NormDiscrete field='{target}' value='{label}'/>");
        var outputs = Class("a", "t", "1") + Class("b", "t", "2") + Class("b", "u", "5") + Class("a", "u", "6");

        var model = Import(Both(Network(outputs, classifies: true))).Model;

        Assert.Equal(["5 6", "1 2"], model.Outputs.Select(output => string.Join(' ', output.Labels)));
        Assert.Equal([0, 0.75, 0.5, 1, 0.5, 0.75], Scores.Row(model, "x,y,c\n0.25,,"));
    }

    [Fact]
    public void ATargetThatNoSegmentPredictsIsAnError() =>
        Assert.Contains("the target 'u'", Refusal(Both(Ensemble("multiModelChain", Segment(First)))));

    [Fact]
    public void AChainThatPicksItsTargetByTheRowIsRefused()
    {
        var segments = Segment(First) + Segment(First.Replace(OnlyT, OnlyU), Is("y", "isMissing"));
        Assert.Contains("depending on the row", Refusal(Both(Ensemble("modelChain", segments))));
    }

    // The outermost model gets the target u before t.
    private static string Both(string model) =>
        Document(model.Insert(model.IndexOf(OnlyT, StringComparison.Ordinal), OnlyU), c: C + U);

    private static string Output(string neuron, string meaning) =>
        $"<NeuralOutput outputNeuron='{neuron}'><DerivedField>{meaning}</DerivedField></NeuralOutput>";

    // The neuron a gives 2x, and b gives 3x.
    private static string Network(string outputs, string targets = "", bool classifies = false) => Model(
        "NeuralNetwork",
        $"""
        {targets}
        <NeuralInputs>
          <NeuralInput id='in'><DerivedField dataType='double'><FieldRef field='x'/></DerivedField></NeuralInput>
        </NeuralInputs>
        <NeuralLayer>
          <Neuron id='a'><Con from='in' weight='2'/></Neuron><Neuron id='b'><Con from='in' weight='3'/></Neuron>
        </NeuralLayer>
        <NeuralOutputs>{outputs}</NeuralOutputs>
        """,
        "activationFunction='identity'",
        classifies);
}

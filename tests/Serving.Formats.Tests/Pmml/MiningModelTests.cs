using static Serving.Formats.Tests.Pmml.PmmlText;

namespace Serving.Formats.Tests.Pmml;

public sealed class MiningModelTests
{
    private static readonly string Echo = Model("RegressionModel", Table("x"));

    [Theory]
    [InlineData("sum", 12)]
    [InlineData("weightedSum", 48)]
    [InlineData("average", 4)]
    [InlineData("weightedAverage", 48.0 / 7)]
    [InlineData("median", 2)]
    [InlineData("weightedMedian", 9)]
    [InlineData("max", 9)]
    [InlineData("selectFirst", 1)]
    [InlineData("modelChain", 9)]
    public void EachMethodCombinesTreesAndOtherModelsAlike(string method, double expected)
    {
        foreach (var middle in new[] { Leaf(2), Echo })
        {
            var segments = Segment(Leaf(1)) + Segment(middle) + Segment(Leaf(9), weight: 5);
            Assert.Equal(expected, Values(Document(Ensemble(method, segments)), "2,,")[0], 1e-14);
        }
    }

    [Theory]
    [InlineData("average", "", None)]
    [InlineData("average", "missingPredictionTreatment='skipSegment'", 3)]
    [InlineData("average", "missingPredictionTreatment='skipSegment' missingThreshold='0.3'", None)]
    [InlineData("selectFirst", "", None)]
    [InlineData("selectFirst", "missingPredictionTreatment='skipSegment'", 2)]
    [InlineData("modelChain", "", 4)]
    [InlineData("modelChain", "x-missingPredictionTreatment='returnMissing'", None)]
    public void ASegmentWithoutAPredictionIsTreatedAsTheEnsembleSays(string method, string attributes, double expected)
    {
        var segments = Segment(Echo) + Segment(Leaf(2)) + Segment(Leaf(4));
        Assert.Equal([expected], Values(Document(Ensemble(method, segments, attributes)), ",,"));
    }

    [Theory]
    [InlineData("average", new[] { 3, 2, 4, None })]
    [InlineData("selectFirst", new[] { 2, 2, 4, None })]
    [InlineData("modelChain", new[] { 4, 2, 4, None })]
    public void OnlySegmentsWhosePredicatesHoldTakePart(string method, double[] expected)
    {
        var segments = Segment(Leaf(2), Is("x", "equal", "1")) + Segment(Leaf(4), Is("y", "equal", "1"));
        Assert.Equal(expected, Values(Document(Ensemble(method, segments)), "1,1, 1,0, ,1, 0,,"));
    }

    [Theory]
    [InlineData("majorityVote", "0", 1.0 / 3)]
    [InlineData("weightedMajorityVote", "1", 0.75)]
    [InlineData("average", "1", 1.55 / 3)]
    [InlineData("weightedAverage", "1", 6.05 / 8)]
    [InlineData("median", "0", 0.4)]
    [InlineData("max", "1", 0.9)]
    public void ClassifiersVoteOrPoolTheirProbabilities(string method, string label, double probability)
    {
        static string Chance(int percent, int weight) => Segment(
            Tree(
                Node(percent / 50, "<True/>", $"<ScoreDistribution value='0' recordCount='{100 - percent}'/>" +
                    $"<ScoreDistribution value='1' recordCount='{percent}'/>"),
                classifies: true),
            weight: weight);

        var ensemble = Ensemble(method, Chance(25, 1) + Chance(40, 1) + Chance(90, 6), classifies: true);
        var row = Score(Document(ensemble), ",,").Single();
        Assert.Equal(label, row.Label);
        Assert.Equal(probability, row.Probabilities["1"], 1e-15);
    }

    [Theory]
    [InlineData("continue", null)]
    [InlineData("returnMissing", null)]
    [InlineData("skipSegment", "1")]
    public void AbstentionsCanWinAVoteUnlessTheyAreSkipped(string treatment, string? label)
    {
        var unsure = Segment(Tree(Node(2, Is("x", "equal", "1")), classifies: true));
        var segments = unsure + unsure + Segment(Tree(Node(1, "<True/>"), classifies: true));
        var ensemble = Ensemble("majorityVote", segments, $"missingPredictionTreatment='{treatment}'", true);
        Assert.Equal(["2", label], Score(Document(ensemble), "1,, ,,").Select(row => row.Label));
    }

    [Fact]
    public void AChainPassesOutputFieldsOnAndTargetsRescaleTheResult()
    {
        const string output = """
            <Output>
              <OutputField name='raw'/>
              <OutputField name='twice' feature='transformedValue'>
                <Apply function='*'><FieldRef field='raw'/><Constant>2</Constant></Apply>
              </OutputField>
              <OutputField name='unread' feature='entityId'/>
            </Output>
            """;
        const string targets = """
            <Targets>
              <Target max='10' rescaleFactor='0.5' rescaleConstant='1' castInteger='round'>
                <TargetValue defaultValue='4'/>
              </Target>
            </Targets>
            """;
        var segments = Segment(Model("RegressionModel", output + Table("x")))
            + Segment(Model("RegressionModel", targets + Table("twice")));
        Assert.Equal([3, -1, 6, 3], Values(Document(Ensemble("modelChain", segments)), "1.5,, -2.5,, 50,, ,,"));
    }

    [Theory]
    [InlineData("", 16777218)]
    [InlineData("x-mathContext='float'", 16777216)]
    public void TheMathContextSetsThePrecisionOfSums(string context, double expected)
    {
        foreach (var one in new[] { Leaf(1), Echo })
        {
            var segments = Segment(Leaf(16777216)) + Segment(one) + Segment(one);
            var model = Ensemble("sum", segments).Replace("<MiningModel ", $"<MiningModel {context} ");
            Assert.Equal([expected], Values(Document(model), "1,,"));
        }
    }

    [Fact]
    public void AChainThatListsSeveralTargetsPredictsThatOfItsLastModel()
    {
        static string Listing(string method)
        {
            var ensemble = Ensemble(method, Segment(Leaf(1)) + Segment(Leaf(2)));
            var firstField = ensemble.IndexOf("<MiningField", StringComparison.Ordinal);
            return Document(ensemble.Insert(firstField, "<MiningField name='u' usageType='target'/>"));
        }

        Assert.Equal("t", Import(Listing("modelChain")).Model.Output.Target);
        Assert.Contains("several targets", Refusal(Listing("sum")));
    }

    [Fact]
    public void AnInvalidValueMattersOnlyInTheSegmentThatIsSelected()
    {
        var root = Computing("<Apply function='sqrt'><FieldRef field='x'/></Apply>");
        var rows = Score(
            Document(Ensemble("selectFirst", Segment(Leaf(7), Is("y", "equal", "1")) + Segment(root))),
            "-4,1, 4,0, -4,0,");
        Assert.Equal([7, 2, None], rows.Select(row => row.Value));
        Assert.Contains("'d' is not defined", rows[2].Error);
    }

    private static string Leaf(int score) => Tree(Node(score, "<True/>"));
}

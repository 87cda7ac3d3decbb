using Serving.Inference.Schema;
using static Serving.Formats.Tests.Pmml.PmmlText;

namespace Serving.Formats.Tests.Pmml;

public sealed class FieldTests
{
    private const string Bounded = """
        <DataField name='x' optype='continuous' dataType='integer'>
          <Interval closure='closedOpen' leftMargin='10' rightMargin='20'/><Value value='-9' property='missing'/>
        </DataField>
        """;

    private const string Codes = """
        <MapValues outputColumn='to' dataType='double' defaultValue='8' mapMissingTo='9'>
          <FieldColumnPair field='c' column='from'/>
          <InlineTable><row><from>a</from><to>1</to></row><row><from>007</from><to>7</to></row></InlineTable>
        </MapValues>
        """;

    [Theory]
    [InlineData("", new[] { 10, 19, None, None, None, None })]
    [InlineData("missingValueReplacement='5'", new[] { 10, 19, None, None, 5, 5 })]
    [InlineData("invalidValueTreatment='asIs'", new[] { 10, 19, 20, 10.5, None, None })]
    [InlineData("invalidValueTreatment='asMissing' missingValueReplacement='5'", new[] { 10, 19, 5, 5, 5, 5.0 })]
    [InlineData("invalidValueTreatment='asValue' invalidValueReplacement='3'", new[] { 10, 19, 3, 3, None, None })]
    [InlineData("outliers='asExtremeValues' lowValue='12' highValue='15'", new[] { 12, 15, None, None, None, None })]
    [InlineData(
        "outliers='asMissingValues' lowValue='12' missingValueReplacement='5'", new[] { 5, 19, None, None, 5, 5 })]
    public void MissingInvalidAndOutlyingNumbersAreTreatedAsTheSchemaSays(string attributes, double[] expected)
    {
        var document = Document(Model("RegressionModel", Table("x"), x: attributes), Bounded);
        Assert.Equal(expected, Values(document, "10,, 19,, 20,, 10.5,, -9,, ,,"));
    }

    [Theory]
    [InlineData("", new[] { 1, None, 7, 9, 9 })]
    [InlineData("invalidValueTreatment='asIs'", new[] { 1, 8, 7, 9, 9.0 })]
    [InlineData("invalidValueTreatment='asMissing'", new[] { 1, 9, 7, 9, 9.0 })]
    [InlineData("invalidValueTreatment='asMissing' missingValueReplacement='a'", new[] { 1, 1, 7, 1, 1.0 })]
    [InlineData("invalidValueTreatment='asValue' invalidValueReplacement='007'", new[] { 1, 7, 7, 9, 9.0 })]
    [InlineData(
        "invalidValueTreatment='asMissing' missingValueTreatment='returnInvalid'", new[] { 1, 9, 7, None, None })]
    public void AnUnseenTextIsTreatedAsTheSchemaSays(string attributes, double[] expected) =>
        Assert.Equal(expected, Values(Document(Computing(Codes, attributes), c: ListedC), ",,a ,,7 ,,007 ,,- ,,"));

    [Fact]
    public void ARejectedRowNamesItsColumnAndWhatIsValid()
    {
        var rows = Score(Document(Model("RegressionModel", Table("x")), Bounded, ListedC), "10,,a 25,,a 10,,zebra");
        Assert.Null(rows[0].Error);
        Assert.Matches("Row 2, column 'x'.*whole numbers between 10 and 20", rows[1].Error);
        Assert.Matches("Row 3, column 'c'.*'zebra'", rows[2].Error);
    }

    [Fact]
    public void TheExampleIsAValidRow()
    {
        var fields = Import(Document(Model("RegressionModel", Table("x")), Bounded, ListedC)).Model.Schema.Fields;
        Assert.Equal((15, InputType.Category, "a"), (fields[0].Example, fields[2].Type, fields[2].Categories[0]));
    }

    [Fact]
    public void AFloatFieldIsRoundedAndSoAreItsMargins()
    {
        const string field = """
            <DataField name='x' optype='continuous' dataType='float'>
              <Interval closure='closedClosed' rightMargin='0.1'/>
            </DataField>
            """;
        Assert.Equal([0.1f, None], Values(Document(Model("RegressionModel", Table("x")), field), "0.1,, 0.10000001,,"));
    }

    [Fact]
    public void TheRefusalOfAValueOutsideItsIntervalShowsTheValue()
    {
        var model = Import(Document(Model("RegressionModel", Table("x")), Bounded)).Model;
        var header = string.Join(',', model.Schema.Fields.Select(field => field.Name));
        var row = "27" + new string(',', model.Schema.Fields.Length - 1);
        Assert.EndsWith("between 10 and 20; the row has 27.", Scores.Of(model, $"{header}\n{row}")[0].Error);
    }

    [Fact]
    public void ASegmentsOwnTreatmentReachesGlobalDerivedFieldsOnlyWithinIt()
    {
        const string copy =
            "<DerivedField name='d' dataType='double'><FieldRef field='x' mapMissingTo='1'/></DerivedField>";
        var segments = Segment(Model("RegressionModel", Table("d")))
            + Segment(Model("RegressionModel", Table("d"), x: "missingValueReplacement='20'"));
        Assert.Equal([21, 6], Values(Document(Ensemble("sum", segments), dictionary: copy), ",, 3,,"));
    }
}

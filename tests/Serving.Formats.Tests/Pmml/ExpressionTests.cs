using static Serving.Formats.Tests.Pmml.PmmlText;

namespace Serving.Formats.Tests.Pmml;

public sealed class ExpressionTests
{
    private const string FieldX = "<FieldRef field='x'/>";
    private const string FieldY = "<FieldRef field='y'/>";
    private const string FieldC = "<FieldRef field='c'/>";

    public static TheoryData<string, double, double> OfOneNumber => new()
    {
        { "exp", 0.3, Math.Exp(0.3) },
        { "expm1", 1e-10, 1.00000000005e-10 },
        { "ln", 0.3, Math.Log(0.3) },
        { "x-ln1p", 1e-10, 9.9999999995e-11 },
        { "log10", 1000, 3 },
        { "tan", 0.3, Math.Tan(0.3) },
        { "asin", -1, -Math.PI / 2 },
        { "acos", -0.3, Math.Acos(-0.3) },
        { "sinh", 0.3, Math.Sinh(0.3) },
        { "cosh", 0.3, Math.Cosh(0.3) },
        { "stdNormalCDF", -1, 0.15865525393145705 },
        { "stdNormalIDF", 1e-7, -5.1993375821928165 },
        { "stdNormalIDF", 0.975, 1.959963984540054 },
        { "round", -2.5, -2 },
        { "round", 0.49999999999999994, 0 },
        { "rint", 2.5, 2 },
        { "ceil", -2.5, -2 },
    };

    [Theory]
    [MemberData(nameof(OfOneNumber))]
    public void AFunctionOfOneNumberIsRightToTheLastDigits(string function, double x, double expected)
    {
        var values = Values(Document(Computing(Apply(function, FieldX))), FormattableString.Invariant($"{x:R},, ,,"));
        Assert.Equal(expected, values[0], Math.Abs(expected) * 1e-15);
        Assert.Equal(None, values[1]);
    }

    [Theory]
    [InlineData("-", -9, None)]
    [InlineData("modulo", 1, None)]
    [InlineData("pow", 49, None)]
    [InlineData("threshold", 0, None)]
    [InlineData("lessThan", 1, None)]
    [InlineData("isNotIn", 1, None)]
    [InlineData("min", -7, 2)]
    [InlineData("sum", -5, 2)]
    [InlineData("product", -14, 2)]
    [InlineData("avg", -2.5, 2)]
    [InlineData("median", -2.5, 2)]
    public void OnlyAggregatesLeaveOutAMissingArgument(string function, double ofBoth, double ofOne) =>
        Assert.Equal([ofBoth, ofOne], Values(Document(Computing(Apply(function, FieldX + FieldY))), "-7,2, ,2,"));

    [Theory]
    [InlineData("integer", 2)]
    [InlineData("float", 7f / 3)]
    [InlineData("double", 7.0 / 3)]
    public void ArithmeticIsInTheWidestTypeOfItsArguments(string type, double expected)
    {
        var document = Document(Computing(Apply("/", FieldX + Constant("3"))), X.Replace("double", type));
        Assert.Equal([expected], Values(document, "7,,"));
    }

    [Theory]
    [InlineData("defaultValue='5'", new[] { 2, 5, None })]
    [InlineData("defaultValue='5' mapMissingTo='6'", new[] { 2, 6, None })]
    [InlineData("defaultValue='5' invalidValueTreatment='asMissing'", new[] { 2, 5, 5.0 })]
    public void AnInvalidResultIsNotAMissingOne(string attributes, double[] expected) => Assert.Equal(
        expected, Values(Document(Computing($"<Apply function='sqrt' {attributes}>{FieldX}</Apply>")), "4,, ,, -4,,"));

    [Fact]
    public void AValueThatDoesNotFitItsFieldsTypeRejectsItsRow()
    {
        const string fields = $"""
            <DerivedField name='whole' dataType='integer'>{FieldX}</DerivedField>
            <DerivedField name='parsed' dataType='double'>{FieldC}</DerivedField>
            """;
        var sum = Computing(Apply("sum", "<FieldRef field='whole'/><FieldRef field='parsed'/>"));
        var document = Document(sum, c: ListedC, dictionary: fields);
        Assert.Equal([9, 2, None, None], Values(document, "2,,007 2,, 2.5,,007 2,,a"));
    }

    [Fact]
    public void TheBranchThatIsNotTakenMayBeInvalid()
    {
        var choice = Apply("if", Apply("greaterThan", FieldX + Constant("0")) + Apply("sqrt", FieldX) + Constant("9"));
        Assert.Equal([2, 9, None], Values(Document(Computing(choice)), "4,, -4,, ,,"));
    }

    [Theory]
    [InlineData("asIs", new[] { -1, 0.5, 2, 5, 7 })]
    [InlineData("asExtremeValues", new[] { 0, 0.5, 2, 3, 7 })]
    [InlineData("asMissingValues", new[] { None, 0.5, 2, None, 7 })]
    public void NormalisingIsPiecewiseLinear(string outliers, double[] expected)
    {
        var norm = $"""
            <NormContinuous field='x' outliers='{outliers}' mapMissingTo='7'>
              <LinearNorm orig='0' norm='0'/><LinearNorm orig='10' norm='1'/><LinearNorm orig='20' norm='3'/>
            </NormContinuous>
            """;
        Assert.Equal(expected, Values(Document(Computing(norm)), "-10,, 5,, 15,, 30,, ,,"));
    }

    [Fact]
    public void BinsKeepTheirClosures()
    {
        const string bins = """
            <Discretize field='x' defaultValue='8' mapMissingTo='9'>
              <DiscretizeBin binValue='1'><Interval closure='openOpen' rightMargin='0'/></DiscretizeBin>
              <DiscretizeBin binValue='2'>
                <Interval closure='openClosed' leftMargin='0' rightMargin='1'/>
              </DiscretizeBin>
            </Discretize>
            """;
        Assert.Equal([1, 8, 2, 8, 9], Values(Document(Computing(bins)), "-1,, 0,, 1,, 2,, ,,"));
    }

    [Fact]
    public void ATableMayHaveSeveralKeys()
    {
        const string table = """
            <MapValues outputColumn='d:to' dataType='integer' defaultValue='8' xmlns:d='urn:cells'>
              <FieldColumnPair field='c' column='d:c'/><FieldColumnPair field='x' column='d:x'/>
              <InlineTable>
                <row><d:c>a</d:c><d:x>1</d:x><d:to>3</d:to></row><row><d:c>b</d:c><d:x>2.0</d:x><d:to>4</d:to></row>
              </InlineTable>
            </MapValues>
            """;
        Assert.Equal([3, 4, 8, 8, None], Values(Document(Computing(table)), "1,,a 2,,b 2,,a 3,,z ,,a"));
    }

    [Fact]
    public void FunctionsOfTextAreFoldedOverAClosedSetAndRefusedOverAnOpenOne()
    {
        var joined = Apply("concat", Apply("uppercase", "<FieldRef field='text'/>") + Constant("-x"));
        var cleaned = Apply("replace", Apply("substring", joined + Constant("1") + Constant("2")) + Constant("^0+") +
            "<Constant dataType='string'/>");
        var function =
            $"<DefineFunction name='f' dataType='string'><ParameterField name='text'/>{cleaned}</DefineFunction>";
        var model = Computing(Apply("isIn", Apply("f", FieldC) + Constant("A-") + "<Constant/>"));

        Assert.Equal([1, 0, 1, 0], Values(Document(model, c: ListedC, dictionary: function), ",,a ,,b ,,007 ,,"));
        Assert.Contains("'uppercase' on a field that accepts", Refusal(Document(model, dictionary: function)));
    }

    [Fact]
    public void AnOpenTextCanBeReplacedAndCompared()
    {
        var replaced = Apply("if", Apply("equal", FieldC + Constant("old")) + Constant("new") + FieldC);
        var document = Document(Computing(Apply("equal", replaced + Constant("new"))));
        Assert.Equal([1, 1, 0, None], Values(document, ",,old ,,new ,,other ,,"));
    }

    private static string Apply(string function, string arguments) =>
        $"<Apply function='{function}'>{arguments}</Apply>";

    private static string Constant(string text) => $"<Constant>{text}</Constant>";
}

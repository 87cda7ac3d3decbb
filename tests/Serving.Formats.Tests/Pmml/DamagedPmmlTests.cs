using System.Text;
using static Serving.Formats.Tests.Pmml.PmmlText;

namespace Serving.Formats.Tests.Pmml;

public sealed class DamagedPmmlTests
{
    private static readonly string Stump = Segment(Tree(Node(1, Is("x", "lessThan", "1")) + Node(2, "<True/>")));

    [Fact]
    public void EverythingUnsupportedIsNamedInOneMessage()
    {
        var segments = Segment(Model("SupportVectorMachineModel", ""))
            + Segment(Computing("<Apply function='formatNumber'><Lag field='x'/></Apply>"))
            + Segment(Tree(Node(1, Is("c", "lessThan", "m")), "missingValueStrategy='aggregateNodes'"));
        var message = Refusal(Document(Ensemble("sum", segments)));
        string[] parts = ["SupportVectorMachineModel", "Lag", "formatNumber", "aggregateNodes", "ordering"];
        Assert.All(parts, part => Assert.Contains(part, message));
    }

    [Fact]
    public void AFileCutOffBetweenTwoTreesIsRefused()
    {
        var document = Document(Ensemble("sum", Stump + Stump));
        Assert.Contains("cut short", Refusal(document[..document.LastIndexOf("<Segment ", StringComparison.Ordinal)]));
    }

    [Fact]
    public void ADocumentTypeIsRefused() =>
        Assert.Contains("DTD", Refusal($"<!DOCTYPE PMML [<!ENTITY one '1'>]>{Document(Ensemble("sum", Stump))}"));

    [Fact]
    public void OtherXmlIsRefused() => Assert.Contains("not PMML", Refusal("<html><body/></html>"));

    [Theory]
    [InlineData("utf-16")]
    [InlineData("utf-8")]
    [InlineData("iso-8859-1")]
    public void TheDeclaredEncodingIsHonoured(string name)
    {
        var text = $"<?xml version='1.0' encoding='{name}'?>{Document(Tree(Node(1, Is("c", "equal", "café"))))}";
        var encoding = Encoding.GetEncoding(name);
        var model = ModelImporter.Import([.. encoding.GetPreamble(), .. encoding.GetBytes(text)]).Model;
        Assert.Equal("café", model.Schema.Fields[2].Categories.Single());
    }

    [Fact]
    public void AFieldDerivedFromItselfIsRefused() =>
        Assert.Contains("'d' is derived from itself", Refusal(Document(Computing("<FieldRef field='d'/>"))));

    [Fact]
    public void AFunctionThatCallsItselfIsRefused()
    {
        const string function = "<DefineFunction name='f'><Apply function='f'/></DefineFunction>";
        Assert.Contains("calls itself", Refusal(Document(Computing("<Apply function='f'/>"), dictionary: function)));
    }

    internal static IEnumerable<string> Samples()
    {
        var text = Computing("<Apply function='stringLength'><FieldRef field='c' mapMissingTo='b'/></Apply>");
        var vote = Segment(Tree(Node(2, "<True/>", "<ScoreDistribution value='2' recordCount='1'/>"), "", true));
        var tables = Table("x", "targetCategory='0'") + Table("y", "targetCategory='2'");
        var logistic = Segment(Model("RegressionModel", tables, "normalizationMethod='softmax'", true));
        yield return Document(Ensemble("weightedMedian", Stump + Segment(text, Is("c", "equal", "a"))), c: ListedC);
        yield return Document(Ensemble("majorityVote", vote + vote, classifies: true));
        yield return Document(Ensemble("max", vote + logistic, classifies: true));
        yield return Document(Ensemble("modelChain", Stump + logistic, classifies: true));
        yield return Encoding.UTF8.GetString(PmmlExporterTests.Export(PmmlExporterTests.EveryStep()));
    }
}

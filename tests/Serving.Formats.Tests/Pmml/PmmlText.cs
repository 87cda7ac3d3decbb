using System.Text;
using Serving.Inference;

namespace Serving.Formats.Tests.Pmml;

/// <summary>Writes small documents. Their models read the numbers x and y and the text c, and predict t.</summary>
internal static class PmmlText
{
    public const double None = double.NaN;
    public const string X = "<DataField name='x' optype='continuous' dataType='double'/>";
    public const string C = "<DataField name='c' optype='categorical' dataType='string'/>";
    public const string ListedC = """
        <DataField name='c' optype='categorical' dataType='string'>
          <Value value='a'/><Value value='b'/><Value value='007'/><Value value='-' property='missing'/>
        </DataField>
        """;

    public static string Document(string model, string x = X, string c = C, string dictionary = "") => $"""
        <PMML xmlns='http://www.dmg.org/PMML-4_4' version='4.4'>
          <Header/>
          <DataDictionary>
            {x}{c}<DataField name='y' optype='continuous' dataType='double'/>
            <DataField name='t' optype='continuous' dataType='double'/>
          </DataDictionary>
          <TransformationDictionary>{dictionary}</TransformationDictionary>
          {model}
        </PMML>
        """;

    /// <param name="x">More attributes for the MiningField of x; likewise <paramref name="c"/>.</param>
    public static string Model(
        string kind, string body, string attributes = "", bool classifies = false, string x = "", string c = "") => $"""
        <{kind} functionName='{(classifies ? "classification" : "regression")}' {attributes}>
          <MiningSchema>
            <MiningField name='t' usageType='target'/>
            <MiningField name='x' {x}/><MiningField name='y'/><MiningField name='c' {c}/>
          </MiningSchema>
          {body}
        </{kind}>
        """;

    public static string Tree(string children, string attributes = "", bool classifies = false) =>
        Model("TreeModel", $"<Node score='0' defaultChild='2'><True/>{children}</Node>", attributes, classifies);

    public static string Node(int score, string predicate, string more = "") =>
        $"<Node id='{score}' score='{score}'>{predicate}{more}</Node>";

    public static string Is(string field, string comparison, string value = "") =>
        $"<SimplePredicate field='{field}' operator='{comparison}' value='{value}'/>";

    public static string Ensemble(string method, string segments, string attributes = "", bool classifies = false) =>
        Model(
            "MiningModel",
            $"<Segmentation multipleModelMethod='{method}' {attributes}>{segments}</Segmentation>",
            classifies: classifies);

    public static string Segment(string model, string predicate = "<True/>", int weight = 1) =>
        $"<Segment weight='{weight}'>{predicate}{model}</Segment>";

    /// <summary>A RegressionTable that gives one field's value.</summary>
    public static string Table(string field, string attributes = "") =>
        $"<RegressionTable intercept='0' {attributes}>" +
        $"<NumericPredictor name='{field}' coefficient='1'/></RegressionTable>";

    /// <summary>A model whose prediction is an expression.</summary>
    public static string Computing(string expression, string c = "") => Model(
        "RegressionModel",
        $"""
        <LocalTransformations>
          <DerivedField name='d' optype='continuous' dataType='double'>{expression}</DerivedField>
        </LocalTransformations>
        {Table("d")}
        """,
        c: c);

    public static ImportedModel Import(string document) => ModelImporter.Import(Encoding.UTF8.GetBytes(document));

    public static string Refusal(string document) =>
        Assert.Throws<InvalidModelException>(() => Import(document)).Message;

    /// <param name="rows">Rows of <c>x,y,c</c>, with spaces between them.</param>
    public static ScoredRow[] Score(string document, string rows) =>
        Scores.Of(Import(document).Model, $"x,y,c\n{rows.Replace(' ', '\n')}\n");

    public static double[] Values(string document, string rows) => [.. Score(document, rows).Select(row => row.Value)];
}

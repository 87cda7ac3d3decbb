using System.Text.RegularExpressions;
using Serving.Common;
using Serving.Formats.Spark.Storage;

namespace Serving.Formats.Spark;

/// <summary>What a stage reads and writes. A stage with several pairs of columns makes one for each pair.</summary>
/// <param name="Outputs">Null where the stage does not say, so that it may change any column.</param>
/// <param name="Position">Which of the stage's pairs this is.</param>
internal sealed partial record Transform(Stage Stage, string[] Inputs, string[]? Outputs, int Position = 0)
{
    private static readonly string[] InputParameters = ["inputCol", "featuresCol", "offsetCol"];

    private static readonly string[] OutputParameters =
        ["outputCol", "predictionCol", "probabilityCol", "rawPredictionCol", "linkPredictionCol"];

    /// <summary>The parameters that name outputs which no conversion gives.</summary>
    public static string[] DiagnosticParameters { get; } = ["leafCol", "varianceCol", "topicDistributionCol"];

    public string Input => Inputs[0];

    public bool IsPredictor => Converters.IsPredictor(Stage) || Stage.Parameter("predictionCol") is not null;

    public static IEnumerable<Transform> Of(Stage stage) => stage.Class switch
    {
        // These change only names and metadata, and a formula's work is done by the stages inside it.
        "ColumnPruner" or "VectorAttributeRewriter" or "RFormulaModel" => [],
        "VectorSizeHint" => [new(stage, [stage.Column("inputCol")], [stage.Column("inputCol")])],
        "SQLTransformer" => [new(stage, [], AddedBy(stage.Text("statement") ?? ""))],
        "VectorAssembler" or "Interaction" => [new(stage, stage.Texts("inputCols"), [stage.Column("outputCol")])],
        _ when Converters.IsPredictor(stage) => [OfPredictor(stage)],
        _ when Converters.IsFeature(stage) => Pairs(stage),
        _ => [OfUnknown(stage)],
    };

    private static Transform OfPredictor(Stage stage) => new(
        stage,
        [.. InputParameters.Select(stage.Column).Where(name => name.Length > 0)],
        [.. OutputParameters.Concat(DiagnosticParameters).Select(stage.Column)]);

    private static IEnumerable<Transform> Pairs(Stage stage)
    {
        var (inputs, outputs) = (stage.Texts("inputCols"), stage.Texts("outputCols"));
        Damage.Unless(inputs.Length == outputs.Length, "A stage has unequal numbers of inputs and outputs.");
        return inputs.Length > 0
            ? inputs.Select((input, position) => new Transform(stage, [input], [outputs[position]], position))
            : [new(stage, [stage.Text("inputCol") ?? stage.Column("featuresCol")], [stage.Column("outputCol")])];
    }

    private static Transform OfUnknown(Stage stage)
    {
        string[] Named(IEnumerable<string> parameters, string list) =>
            [.. parameters.Select(stage.Text).OfType<string>().Concat(stage.Texts(list))];

        var outputs = Named(OutputParameters.Concat(DiagnosticParameters), "outputCols");

        // A stage that only inherits the default output may well write somewhere else.
        var isStated = outputs.Any(name => name.Length > 0 && !name.EndsWith("__output", StringComparison.Ordinal))
            || !stage.Class.Contains('.');
        return new(stage, Named(InputParameters, "inputCols"), isStated && outputs.Length > 0 ? outputs : null);
    }

    // A statement that keeps every row and column can add only names that end one of its items.
    private static string[]? AddedBy(string statement) => KeepsEverything().Match(statement) is { Success: true } match
        ? [.. ItemEnd().Matches(match.Groups[1].Value).Select(item => item.Groups[1].Value.Trim('`'))]
        : null;

    [GeneratedRegex(
        @"^\s*SELECT\s+\*\s*,(.*)\sFROM\s+__THIS__\s*$",
        RegexOptions.IgnoreCase | RegexOptions.Singleline | RegexOptions.NonBacktracking)]
    private static partial Regex KeepsEverything();

    [GeneratedRegex(@"(\w+|`[^`]*`)\s*(,|$)", RegexOptions.NonBacktracking)]
    private static partial Regex ItemEnd();
}

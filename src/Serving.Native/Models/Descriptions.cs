using System.Text.Json;
using System.Text.Json.Nodes;
using Serving.Formats;
using Serving.Inference;
using Serving.Inference.Explanations;
using Serving.Inference.Schema;

namespace Serving.Native.Models;

/// <summary>The JSON that docs/c-interface.md describes.</summary>
internal static class Descriptions
{
    public static string Of(ImportedModel imported) => new JsonObject
    {
        ["format"] = imported.Format,
        ["inputs"] = List(imported.Model.Schema.Fields, Of),
        ["positional"] = imported.Model.Schema.IsPositional,
        ["outputs"] = List(imported.Model.Outputs, output => Of(output, imported.Model.Outputs)),
        ["columns"] = List(imported.Model.Outputs.Columns, column => Of(column, imported.Model.Outputs)),
        ["mlflow"] = Of(imported.Model.Outputs.MlflowReply, imported.Model.Outputs),
        ["warnings"] = Texts(imported.Warnings),
        ["notes"] = Texts([.. imported.Notes, .. imported.Assumptions]),
    }.ToJsonString();

    public static string Of(ExplanationMethod method) => new JsonObject
    {
        ["method"] = method.Name,
        ["scale"] = method.Scale,
        ["background"] = method.Background,
        ["estimate"] = method.IsEstimate,
    }.ToJsonString();

    private static JsonNode Of(InputField field) => new JsonObject
    {
        ["name"] = field.Name,
        ["type"] = NameOf(field.Type),
        ["categories"] = Texts(field.Categories),
    };

    private static JsonObject Of(ModelOutput output, ModelOutputs outputs) => new()
    {
        ["name"] = output.Target,
        ["labels"] = Texts(output.Labels),
        ["type"] = NameOf(TypedLabels.InTraining(output, outputs)),
        ["positive_class"] = output.PositiveClass,
    };

    private static JsonObject Of(OutputColumn column, ModelOutputs outputs) => new()
    {
        ["name"] = column.Name,
        ["kind"] = NameOf(column.Kind),
        ["output"] = outputs.ToList().IndexOf(column.Output),
    };

    private static JsonObject Of(MlflowReply reply, ModelOutputs outputs) => new()
    {
        ["layout"] = NameOf(reply.Layout),
        ["shortfall"] = reply.Shortfall,
        ["results"] = List(reply.Results, result => new JsonObject
        {
            ["name"] = result.Name,
            ["kind"] = NameOf(result.Kind),
            ["type"] = NameOf(result.TypeIn(outputs)),
            ["columns"] = List(result.ColumnsIn(outputs), column => column.Index),
            ["is_column"] = result.IsColumn,
        }),
    };

    private static string NameOf(Enum value) => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString());

    private static JsonArray Texts(IEnumerable<string> texts) => List(texts, text => text);

    private static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode> describe) =>
        new([.. items.Select(describe)]);
}

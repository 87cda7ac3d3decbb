using System.Buffers;
using System.ComponentModel;
using System.Text.Json;
using System.Text.Json.Nodes;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Registry;
using Serving.Tables.Json;

namespace Serving.Server.Catalogue;

internal sealed record ModelDescription(
    string Name,
    int Version,
    Stage Stage,
    IReadOnlyList<ServedVersion> Versions,
    IReadOnlyList<InputDescription> Inputs,
    OutputDescription Output,
    [property: Description("Where to post rows for this version.")] string PredictPath,
    [property: Description("A body that can be posted as it is.")] JsonObject Example,
    [property: Description("Given only where there are several.")] IReadOnlyList<OutputDescription>? Outputs = null)
{
    public static ModelDescription Of(
        ModelVersion version, Model model, string predictPath, IReadOnlyList<ServedVersion> served) => new(
        version.Model,
        version.Number,
        version.Stage,
        served,
        [.. model.Schema.Fields.Select(InputDescription.Of)],
        model.Outputs is [var only] ? OutputDescription.Of(only) : new OutputDescription("several"),
        predictPath,
        ExampleOf(model.Schema),
        model.Outputs.AreSeveral ? [.. model.Outputs.Select(OutputDescription.Of)] : null);

    private static JsonObject ExampleOf(InputSchema schema)
    {
        var example = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(example))
        {
            JsonExample.Write(writer, schema);
        }

        return JsonNode.Parse(example.WrittenSpan)!.AsObject();
    }
}

internal sealed record InputDescription(string Name, InputType Type, IReadOnlyList<string>? Categories = null)
{
    [Description("True for a category whose values cannot be listed, since the model holds only their hashes.")]
    public bool? Hashed { get; init; }

    public static InputDescription Of(InputField field) => field.Hashes is null
        ? new(field.Name, field.Type, field.Type == InputType.Category ? field.Categories : null)
        : new(field.Name, field.Type) { Hashed = true };
}

internal sealed record OutputDescription(
    [property: Description("regression or classification; or several, which 'outputs' then lists.")] string Task)
{
    public string? Target { get; init; }

    public IReadOnlyList<string>? Labels { get; init; }

    public string? PositiveClass { get; init; }

    public double? Threshold { get; init; }

    [Description("True for an anomaly detector, whose rows have a 'score'.")]
    public bool? HasScore { get; init; }

    public static OutputDescription Of(ModelOutput output) => new(output.IsClassifier ? "classification" : "regression")
    {
        Target = output.Target is "" ? null : output.Target,
        Labels = output.IsClassifier ? output.Labels : null,
        PositiveClass = output.Labels.Length == 2 ? output.Labels[output.PositiveClass] : null,
        Threshold = output.Threshold,
        HasScore = output.Score is null ? null : true,
    };
}

using System.Collections.Immutable;
using System.Text;
using System.Text.Json;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Inference.Steps;

namespace Serving.Formats.Mlflow;

/// <summary>The input columns that an MLflow model declares. MLflow converts each request to these.</summary>
internal sealed class MlflowSignature(MlflowSignature.Column[] columns, string? tensorType, bool hasTensors)
{
    /// <summary>Null where the model declares nothing.</summary>
    public static MlflowSignature? Parse(string? json)
    {
        if (json is null or "" or "null")
        {
            return null;
        }

        JsonElement[] inputs = [.. PythonJson.Parse(Encoding.UTF8.GetBytes(json)).EnumerateArray()];
        var hasTensors = inputs.Any(input => input.Optional("tensor-spec") is not null);
        if (inputs is [var only] && only.Required("type").ToText() is "tensor" or "array" or "sparkml_vector")
        {
            return new([], TypeOf(only), hasTensors);
        }

        var columns = inputs.Select(input => new Column(input.Optional("name")?.ToText(), TypeOf(input)));
        return new([.. columns], tensorType: null, hasTensors);
    }

    /// <summary>With a signature, the model gets a data frame or tensors whatever the request holds.</summary>
    public MlflowReply ApplyTo(MlflowReply reply) => reply.Layout == ReplyLayout.AsRequested
        ? reply with { Layout = hasTensors ? ReplyLayout.Tensors : ReplyLayout.Records }
        : reply;

    /// <summary>The same model with the signature's names, booleans and rounding to floats.</summary>
    public Model ApplyTo(Model model)
    {
        var declared = Match(model.Schema);
        var builder = new ModelBuilder
        {
            IsPositional = model.Schema.IsPositional && declared.All(column => column.Name is null),
            UnderscoresMatchSpaces = model.Schema.UnderscoresMatchSpaces,
        };
        List<int> renumbered = [.. model.Schema.Fields.Zip(declared, (field, type) => AddInput(builder, field, type))];
        ImmutableArray<int> Renumber(ImmutableArray<int> old) => [.. old.Select(column => renumbered[column])];
        foreach (var step in model.Steps)
        {
            var renamed = step is CheckStep { Field: { } name } check
                ? check with { Field = declared.ElementAtOrDefault(model.Schema.IndexOf(name))?.Name ?? name }
                : step;
            renumbered.AddRange(builder.Add(renamed with { Inputs = Renumber(step.Inputs) }));
        }

        return builder.Build(model.Output with
        {
            Probabilities = Renumber(model.Output.Probabilities),
            Prediction = model.Output.Prediction is { } prediction ? renumbered[prediction] : null,
        });
    }

    private static string TypeOf(JsonElement input) =>
        (input.Optional("tensor-spec")?.Required("dtype") ?? input.Required("type")).ToText();

    private static int AddInput(ModelBuilder builder, InputField field, Column column)
    {
        var isNumber = field.Type == InputType.Number;
        var input = builder.AddInput(isNumber && column.Type is "boolean" or "bool"
            ? new InputField(column.Name ?? field.Name, InputType.Boolean)
            : field with { Name = column.Name ?? field.Name });
        return isNumber && column.Type is "float" or "float32" ? builder.Apply(Operation.RoundToFloat, input) : input;
    }

    // By name where the model has the signature's names. Otherwise its library takes the columns in their order.
    private Column[] Match(InputSchema schema)
    {
        if (columns.Length == 0)
        {
            return [.. schema.Fields.Select(_ => new Column(null, tensorType))];
        }

        var byName = columns.Where(column => column.Name is not null).ToLookup(column => schema.IndexOf(column.Name));
        var lacking = schema.Fields.Where((_, index) => !byName.Contains(index)).Select(field => field.Name).ToList();
        if (lacking.Count == 0)
        {
            return [.. schema.Fields.Select((_, index) => byName[index].First())];
        }

        var fields = columns.Select(column => schema.IndexOf(column.Name)).ToList();
        var keepsOrder = fields.Count == schema.Fields.Length
            && fields.Index().All(field => field.Item < 0 || field.Item == field.Index);
        return keepsOrder ? columns : throw new InvalidModelException(
            $"The MLflow signature has {UserText.Count(columns.Length, "column")} and the model has " +
            $"{schema.Fields.Length}, of which {UserText.List(lacking)} cannot be matched. Log the model with the " +
            "signature of the data that it takes, or import its own file.");
    }

    internal sealed record Column(string? Name, string? Type);
}

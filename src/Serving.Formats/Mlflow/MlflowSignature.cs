using System.Text;
using System.Text.Json;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats.Mlflow;

/// <summary>The input columns that an MLflow model declares. MLflow converts each request to these.</summary>
internal sealed class MlflowSignature(MlflowSignature.Column[] columns, string? tensorType, bool hasTensors)
{
    /// <summary>By column, with the type of a tensor under <see cref="ImportContext.EveryColumn"/>.</summary>
    public Dictionary<string, ColumnType> Types =>
        (columns.Length == 0 ? [new(ImportContext.EveryColumn, tensorType)] : columns)
        .Where(column => column.Name is not null)
        .DistinctBy(column => column.Name).ToDictionary(column => column.Name!, column => column.Kind);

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
        return InputPreparation.Replace(
            model,
            [.. model.Schema.Fields.Zip(declared, (field, column) => (Declare(field, column), column.IsFloat))],
            model.Schema.IsPositional && declared.All(column => column.Name is null));
    }

    /// <summary>Whether it names the model's inputs, but not each in its place.</summary>
    public bool HasAnotherOrder(InputSchema schema) => columns.Length > 0 && !Match(schema).SequenceEqual(columns);

    private static string TypeOf(JsonElement input) =>
        (input.Optional("tensor-spec")?.Required("dtype") ?? input.Required("type")).ToText();

    private static InputField Declare(InputField field, Column column) =>
        field.Type == InputType.Number && column.Type is "boolean" or "bool"
            ? new InputField(column.Name ?? field.Name, InputType.Boolean)
            : field with { Name = column.Name ?? field.Name };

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

    internal sealed record Column(string? Name, string? Type)
    {
        public bool IsFloat => Kind == ColumnType.Float;

        public ColumnType Kind => Type switch
        {
            "float" or "float32" => ColumnType.Float,
            "integer" or "long" or "int32" or "int64" => ColumnType.Integer,
            "string" => ColumnType.Text,
            _ => ColumnType.Other,
        };
    }
}

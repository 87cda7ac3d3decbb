using Google.Protobuf;
using Serving.Common;
using Serving.Formats.Onnx.Graph;
using Serving.Formats.Onnx.Messages;
using Serving.Formats.Onnx.Values;
using Serving.Inference;

namespace Serving.Formats.Onnx;

/// <summary>
/// Imports an ONNX graph by following it for a batch of one row, with tensors whose cells stand for the model's
/// columns. Operators that only move cells about leave no step behind.
/// </summary>
internal static class OnnxImporter
{
    private const string Name = "ONNX";

    /// <summary>The format has no signature. A file starts with its small IR version, then another field.</summary>
    public static bool Recognises(ReadOnlySpan<byte> content) =>
        content is [0x08, > 0 and < 0x40, 0x12 or 0x1a or 0x22 or 0x28 or 0x32 or 0x3a or 0x42, ..];

    public static ImportedModel Import(byte[] content) => Damage.Guard(Name, () =>
    {
        var file = Parse(content);
        Damage.Unless(file.Graph is not null && file.OpsetImport.Count > 0, "It lacks its graph or operator sets.");
        var builder = new ModelBuilder();
        var columns = new Columns(builder, content.Length);
        var refusals = new Refusals(Name);
        var walk = new GraphWalk(file, columns, refusals);
        var results = walk.Evaluate(GraphOutputs.Names(file));
        var outputs = refusals.Any ? null : refusals.Attempt(() => GraphOutputs.Interpret(file, results, columns));
        refusals.ThrowIfAny("Serving reads tree ensembles, linear models and the preparation of their columns.");

        var model = builder.Build(outputs!);
        var schema = walk.Inputs.Schema();
        return new ImportedModel(new Model(schema, model.Steps, model.Outputs), Describe(file))
        {
            Notes = [.. columns.Notes.Distinct()],
            Reply = OutputResults.Describe(file, results, model.Outputs),
        };
    });

    private static ModelProto Parse(byte[] content)
    {
        try
        {
            return ModelProto.Parser.WithDiscardUnknownFields(true).ParseFrom(content);
        }
        catch (InvalidProtocolBufferException error)
        {
            throw new InvalidDataException("It is not a whole protobuf message.", error);
        }
    }

    private static string Describe(ModelProto file)
    {
        var producer = $"{file.ProducerName} {file.ProducerVersion}".Trim();
        return producer.Length is > 0 and <= 60 && !producer.Any(char.IsControl) ? $"{Name} from {producer}" : Name;
    }
}

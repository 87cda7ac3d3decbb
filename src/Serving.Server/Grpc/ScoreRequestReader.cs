using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.V1;
using static Google.Protobuf.WireFormat;

namespace Serving.Server.Grpc;

/// <summary>
/// Reads a <see cref="ScoreRequest"/> from its bytes by protobuf's rules: fields come in any order, the last of a
/// single field stands, and one with an unknown number or an unexpected wire type is skipped.
/// </summary>
internal static class ScoreRequestReader
{
    /// <summary>Sets every field of the request but its columns.</summary>
    public static void ReadTarget(ReadOnlySpan<byte> message, ScoreRequest request)
    {
        for (var reader = new ProtobufReader(message); reader.Read();)
        {
            switch (reader.Field, reader.Type)
            {
                case (ScoreRequest.ModelFieldNumber, WireType.LengthDelimited):
                    request.Model = reader.Text;
                    break;
                case (ScoreRequest.StageFieldNumber, WireType.LengthDelimited):
                    request.Stage = reader.Text;
                    break;
                case (ScoreRequest.VersionFieldNumber, WireType.Varint):
                    request.Version = (int)reader.Varint;
                    break;
                case (ScoreRequest.AliasFieldNumber, WireType.LengthDelimited):
                    request.Alias = reader.Text;
                    break;
                case (ScoreRequest.OnErrorFieldNumber, WireType.LengthDelimited):
                    request.OnError = reader.Text;
                    break;
                case (ScoreRequest.RoutingKeyFieldNumber, WireType.LengthDelimited):
                    request.RoutingKey = reader.Text;
                    break;
                case (ScoreRequest.ExplainFieldNumber, WireType.Varint):
                    request.Explain = reader.Varint != 0;
                    break;
                case (ScoreRequest.ExplainOutputFieldNumber, WireType.LengthDelimited):
                    request.ExplainOutput = reader.Text;
                    break;
            }
        }
    }

    public static Batch ReadColumns(ReadOnlySpan<byte> message, InputSchema schema)
    {
        var columns = FindColumns(message, schema);
        var names = columns.ConvertAll(column => column.Name);
        var positions = names.Count > 0 && names.TrueForAll(name => name is "")
            ? schema.BindByPosition(names.Count)
            : schema.Bind(names);
        var bound = Array.ConvertAll(positions, position => columns[position]);
        var rows = CountRows(bound.Length > 0 ? bound : [.. columns]);
        var batch = new Batch(schema, rows);
        batch.AddRows(rows);
        batch.WarnOfBinding(names);
        for (var field = 0; field < bound.Length; field++)
        {
            bound[field].CopyTo(batch, field, message);
        }

        return batch;
    }

    private static List<EncodedColumn> FindColumns(ReadOnlySpan<byte> message, InputSchema schema)
    {
        var columns = new List<EncodedColumn>(schema.Fields.Length);
        for (var reader = new ProtobufReader(message); reader.Read();)
        {
            if (reader is { Field: ScoreRequest.ColumnsFieldNumber, Type: WireType.LengthDelimited })
            {
                var likelyName = schema.Fields.ElementAtOrDefault(columns.Count)?.Name;
                columns.Add(EncodedColumn.Survey(message, reader.Place, likelyName));
                Limits.Columns.RequireOfInput(columns.Count, "The request");
            }
        }

        return columns;
    }

    private static int CountRows(EncodedColumn[] columns)
    {
        var rows = columns.Length == 0 ? 0 : columns[0].Length;
        foreach (var column in columns)
        {
            if (column.Length != rows)
            {
                throw RequestException.Invalid(
                    $"Column {UserText.Quote(column.Name)} has {UserText.Count(column.Length, "value")}, but " +
                    $"{UserText.Quote(columns[0].Name)} has {rows}. Give each one value for every row, with NaN or " +
                    "the empty string for a missing one.");
            }
        }

        return rows;
    }
}

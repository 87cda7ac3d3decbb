using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using Google.Protobuf;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Server.Scoring;
using Serving.V1;
using static Google.Protobuf.CodedOutputStream;

namespace Serving.Server.Grpc;

/// <summary>
/// Writes a <see cref="ScoreResponse"/> as bytes. The generated class writes the few fields that describe the answer,
/// and those with a value for each row follow, straight from the predictions.
/// </summary>
internal static class ScoreResponseWriter
{
    private static readonly ConditionalWeakTable<ModelOutputs, Part[]> Layouts = [];

    public static void Write(Answer answer, PooledBytes response)
    {
        var predictions = answer.Predictions;
        var description = Describe(answer);
        var parts = Layouts.GetValue(predictions.Outputs, PartsOf);
        long size = description.CalculateSize();
        foreach (var part in parts)
        {
            size += part.Name is null ? SizeOfCells(part, predictions) : SizeOfField(SizeOfColumn(part, predictions));
        }

        var rest = size <= Array.MaxLength
            ? response.Extend((int)size)
            : throw RequestException.Invalid("The response would pass protobuf's limit of 2 GiB. Send fewer rows.");
        description.WriteTo(Take(ref rest, description.CalculateSize()));
        foreach (var part in parts)
        {
            Write(ref rest, part, predictions);
        }
    }

    private static Part[] PartsOf(ModelOutputs outputs)
    {
        var named = outputs.Columns.Select(column => new Part(column, ScoreResponse.OutputsFieldNumber, column.Name));
        var plain = outputs.Columns.Where(column => column.Kind != OutputKind.Score).Select(column => column.Kind switch
        {
            OutputKind.Value => new Part(column, ScoreResponse.ValuesFieldNumber, name: null),
            OutputKind.Label => new Part(column, ScoreResponse.LabelsFieldNumber, name: null),
            _ => new Part(column, ScoreResponse.ProbabilitiesFieldNumber, column.Output.Labels[column.Class]),
        });
        return outputs.AreSeveral ? [.. named] : outputs[0].Score is null ? [.. plain] : [.. plain, .. named];
    }

    private static ScoreResponse Describe(Answer answer)
    {
        var (version, predictions, warnings) = answer;
        var response = new ScoreResponse
        {
            Model = version.Model,
            Version = version.Number,
            Stage = Enum.GetName(version.Stage),
            Warnings = { warnings },
            Explanation = answer.Contributions is { } found ? ExplanationMessage.Of(found) : null,
        };
        for (var row = 0; predictions.ErrorCount > 0 && row < predictions.RowCount; row++)
        {
            if (predictions.Error(row) is { } error)
            {
                var column = error.Column ?? "";
                response.Errors.Add(new V1.RowError { Index = row, Column = column, Message = error.Message });
            }
        }

        return response;
    }

    private static long SizeOfColumn(Part part, Predictions predictions) =>
        SizeOfField(part.Name!.Length) + SizeOfCells(part, predictions);

    private static long SizeOfCells(Part part, Predictions predictions)
    {
        if (!part.HoldsLabels)
        {
            return SizeOfField((long)predictions.RowCount * sizeof(double));
        }

        long size = 0;
        foreach (var index in predictions[part.Source])
        {
            size += SizeOfField(part.LabelOf(index).Length);
        }

        return size;
    }

    // Each of these fields has a number below 16, so its tag is one byte.
    private static long SizeOfField(long length) => 1 + ComputeRawVarint64Size((ulong)length) + length;

    private static void Write(ref Span<byte> rest, Part part, Predictions predictions)
    {
        var field = part.Field;
        if (part.Name is not null)
        {
            WriteHeader(ref rest, field, SizeOfColumn(part, predictions));
            WriteField(ref rest, Column.NameFieldNumber, part.Name);
            field = part.HoldsLabels ? Column.TextsFieldNumber : Column.DoublesFieldNumber;
        }

        if (!part.HoldsLabels)
        {
            WriteField(ref rest, field, MemoryMarshal.AsBytes(predictions[part.Source]));
            return;
        }

        foreach (var index in predictions[part.Source])
        {
            WriteField(ref rest, field, part.LabelOf(index));
        }
    }

    private static void WriteField(ref Span<byte> rest, int field, scoped ReadOnlySpan<byte> value)
    {
        WriteHeader(ref rest, field, value.Length);
        value.CopyTo(Take(ref rest, value.Length));
    }

    private static void WriteHeader(ref Span<byte> rest, int field, long length)
    {
        var used = 0;
        rest[used++] = (byte)WireFormat.MakeTag(field, WireFormat.WireType.LengthDelimited);
        for (; length >= 0x80; length >>= 7)
        {
            rest[used++] = (byte)(length | 0x80);
        }

        rest[used++] = (byte)length;
        rest = rest[used..];
    }

    private static Span<byte> Take(scoped ref Span<byte> rest, int length)
    {
        var taken = rest[..length];
        rest = rest[length..];
        return taken;
    }

    /// <summary>One column of results in a field of the response: in a <see cref="Column"/> if it has a name.</summary>
    private sealed class Part(OutputColumn source, int number, string? name)
    {
        private readonly byte[][] labels = [.. source.Labels.Select(Encoding.UTF8.GetBytes)];

        public OutputColumn Source => source;

        public int Field => number;

        public byte[]? Name { get; } = name is null ? null : Encoding.UTF8.GetBytes(name);

        public bool HoldsLabels => labels.Length > 0;

        public byte[] LabelOf(double index) => double.IsNaN(index) ? [] : labels[(int)index];
    }
}

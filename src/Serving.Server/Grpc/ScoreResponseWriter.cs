using System.Runtime.InteropServices;
using System.Text;
using Google.Protobuf;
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
    public static void Write(Answer answer, PooledBytes response)
    {
        var predictions = answer.Predictions;
        var description = Describe(answer);
        var labels = EncodeLabels(predictions);
        var size = description.CalculateSize() + SizeOfColumns(predictions, labels);
        var rest = size <= Array.MaxLength
            ? response.Extend((int)size)
            : throw RequestException.Invalid("The response would pass protobuf's limit of 2 GiB. Send fewer rows.");
        description.WriteTo(Take(ref rest, description.CalculateSize()));
        if (predictions.Output.IsClassifier)
        {
            WriteLabels(ref rest, predictions.Values, labels);
        }
        else
        {
            WriteField(ref rest, ScoreResponse.ValuesFieldNumber, MemoryMarshal.AsBytes(predictions.Values));
        }

        for (var index = 0; index < predictions.Output.Probabilities.Length; index++)
        {
            var probabilities = MemoryMarshal.AsBytes(predictions.Probabilities(index));
            WriteHeader(ref rest, ScoreResponse.ProbabilitiesFieldNumber, SizeOfColumn(predictions, labels[index]));
            WriteField(ref rest, Column.NameFieldNumber, labels[index]);
            WriteField(ref rest, Column.DoublesFieldNumber, probabilities);
        }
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
            Explanation = answer.Contributions is { } found ? ExplanationMessage.Of(found, predictions.Output) : null,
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

    private static byte[][] EncodeLabels(Predictions predictions) =>
        predictions.Output.IsClassifier ? [.. predictions.Output.Labels.Select(Encoding.UTF8.GetBytes)] : [];

    private static byte[] LabelOf(double index, byte[][] labels) => double.IsNaN(index) ? [] : labels[(int)index];

    private static long SizeOfColumns(Predictions predictions, byte[][] labels)
    {
        if (!predictions.Output.IsClassifier)
        {
            return SizeOfDoubles(predictions);
        }

        long size = 0;
        foreach (var index in predictions.Values)
        {
            size += SizeOfField(LabelOf(index, labels).Length);
        }

        for (var index = 0; index < predictions.Output.Probabilities.Length; index++)
        {
            size += SizeOfField(SizeOfColumn(predictions, labels[index]));
        }

        return size;
    }

    private static long SizeOfColumn(Predictions predictions, byte[] name) =>
        SizeOfField(name.Length) + SizeOfDoubles(predictions);

    private static long SizeOfDoubles(Predictions predictions) =>
        SizeOfField((long)predictions.RowCount * sizeof(double));

    // Each of these fields has a number below 16, so its tag is one byte.
    private static long SizeOfField(long length) => 1 + ComputeRawVarint64Size((ulong)length) + length;

    private static void WriteLabels(ref Span<byte> rest, ReadOnlySpan<double> indices, byte[][] labels)
    {
        foreach (var index in indices)
        {
            WriteField(ref rest, ScoreResponse.LabelsFieldNumber, LabelOf(index, labels));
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
}

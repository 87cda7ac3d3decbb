using System.Text.Json;
using Serving.Server.OpenInference.Tensors;
using Serving.Tables.Json;

namespace Serving.Server.OpenInference.Rest;

/// <summary>Reads a tensor's <c>data</c>, flat or a list for each row. Values are read as on <c>predict</c>.</summary>
internal static class JsonContents
{
    /// <param name="json">Known to be well formed.</param>
    public static void CopyTo(TensorCells cells, in JsonText json)
    {
        var place = cells.Tensor.Place!.Value;
        var values = new JsonCells(json.Original[place], cells.Batch, maxRows: int.MaxValue);
        var reader = new Utf8JsonReader(json.Readable[place], JsonText.Options);
        var type = cells.Tensor.Type;
        var isNarrow = type is not (DataType.Fp64 or DataType.Bytes);
        var rowLength = 0;
        while (reader.Read())
        {
            if (reader.TokenType is JsonTokenType.StartArray or JsonTokenType.EndArray)
            {
                CheckNesting(cells, reader, rowLength);
                rowLength = 0;
                continue;
            }

            var (row, field) = cells.Next();
            if (!isNarrow || !values.TryReadNumber(reader, out var number))
            {
                values.Set(ref reader, row, field);
            }
            else if (type is DataType.Fp32 or DataType.Fp16 or DataType.Bf16)
            {
                cells.Batch.SetNumbers(field, [Round(number, type)], row);
            }
            else
            {
                cells.RequireInRange(number);
                values.Set(ref reader, row, field);
            }

            rowLength++;
        }

        cells.RequireFull();
    }

    // The same tensor must score alike as JSON and in binary.
    private static float Round(double number, DataType type) => type switch
    {
        DataType.Fp16 => (float)(Half)number,
        DataType.Bf16 when !double.IsNaN(number) => RoundToUpperHalf((float)number),
        _ => (float)number,
    };

    // To the nearest, and a tie to the even one.
    private static float RoundToUpperHalf(float number)
    {
        var bits = BitConverter.SingleToUInt32Bits(number);
        return BitConverter.UInt32BitsToSingle((bits + 0x7FFF + ((bits >> 16) & 1)) & 0xFFFF0000);
    }

    // With the right count but ragged rows, values would land in the wrong columns.
    private static void CheckNesting(TensorCells cells, in Utf8JsonReader bracket, int rowLength)
    {
        var expected = bracket.TokenType == JsonTokenType.EndArray ? cells.Width : 0;
        if (bracket.CurrentDepth > 1 || (bracket.CurrentDepth == 1 && rowLength != expected))
        {
            throw cells.Tensor.Invalid(
                $"has lists in its data that do not follow its shape {cells.Tensor.ShapeText}. " +
                "Send one flat list, or a list for each row.");
        }
    }
}

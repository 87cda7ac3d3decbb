using System.Buffers.Text;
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
        var original = json.Original[place];
        var values = new JsonCells(original, cells.Batch, maxRows: int.MaxValue);
        var reader = new Utf8JsonReader(json.Readable[place], JsonText.Options);
        var isFloat = cells.Tensor.Type == DataType.Fp32;
        var rowLength = 0;
        while (reader.Read())
        {
            if (reader.TokenType is JsonTokenType.StartArray or JsonTokenType.EndArray)
            {
                CheckNesting(cells, reader, rowLength);
                rowLength = 0;
                continue;
            }

            // The same FP32 tensor must score alike as JSON and in binary.
            var (row, field) = cells.Next();
            if (isFloat
                && reader.TokenType == JsonTokenType.Number
                && Utf8Parser.TryParse(original[(int)reader.TokenStartIndex..], out double number, out _))
            {
                cells.Batch.SetNumbers(field, [(float)number], row);
            }
            else
            {
                values.Set(ref reader, row, field);
            }

            rowLength++;
        }

        cells.RequireFull();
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

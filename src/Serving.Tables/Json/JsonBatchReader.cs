using System.Text.Json;
using Serving.Inference;
using Serving.Inference.Columns;

namespace Serving.Tables.Json;

/// <summary>
/// Reads a JSON request into an empty batch: one object, a list of rows, or any of MLflow's shapes. A bad value
/// rejects its row; a fault of the whole request throws <see cref="InvalidInputException"/>.
/// </summary>
public static class JsonBatchReader
{
    /// <returns>Whether the rows were under <c>instances</c> or <c>inputs</c>, MLflow's keys for tensors.</returns>
    public static bool Read(ReadOnlySpan<byte> body, Batch batch, int maxRows = int.MaxValue)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(batch.RowCount, 0);
        using var json = new JsonText(body);
        var reader = new Utf8JsonReader(json.Readable, JsonText.Options);
        try
        {
            var holdsTensors = JsonShapes.Read(ref reader, new JsonCells(json.Original, batch, maxRows));

            // Throws if anything but white space follows.
            reader.Read();
            return batch.RowCount > 0 ? holdsTensors : throw InvalidInputException.NoRows();
        }
        catch (JsonException exception)
        {
            throw json.Broken(exception);
        }
    }
}

using System.Text.Json;
using Serving.Server.Http;
using Serving.Tables.Json;

namespace Serving.Server.Scoring;

/// <summary>
/// Writes a <see cref="PredictReply"/> straight to the response's pipe. A short one goes out in one piece with its
/// length, and a long one in parts, as the caller takes them.
/// </summary>
internal sealed class PredictReplyWriter(HttpResponse response) : IDisposable
{
    private const int PartBytes = 256 * 1024;

    private static readonly JsonWriterOptions Options = new() { Encoder = ApiJson.Encoder, SkipValidation = true };

    private readonly Utf8JsonWriter json = new(response.BodyWriter, Options);
    private int row;

    /// <returns>Whether that was the last part.</returns>
    public bool WritePart(Answer answer)
    {
        var partEnd = json.BytesCommitted + PartBytes;
        if (row == 0)
        {
            WriteStart(answer);
        }

        for (; row < answer.Predictions.RowCount && json.BytesCommitted < partEnd; row++)
        {
            json.WriteStartObject();
            JsonPredictionWriter.WriteProperties(json, answer.Predictions, row);
            json.WriteEndObject();
        }

        if (row < answer.Predictions.RowCount)
        {
            json.Flush();
            return false;
        }

        WriteEnd(answer.Warnings);
        return true;
    }

    public void Dispose() => json.Dispose();

    private void WriteStart(Answer answer)
    {
        response.ContentType = "application/json; charset=utf-8";
        json.WriteStartObject();
        json.WriteString("model"u8, answer.Version.Model);
        json.WriteNumber("version"u8, answer.Version.Number);
        json.WriteString("stage"u8, Enum.GetName(answer.Version.Stage));
        json.WriteStartArray("predictions"u8);
    }

    private void WriteEnd(IReadOnlyList<string> warnings)
    {
        json.WriteEndArray();
        if (warnings.Count > 0)
        {
            json.WriteStartArray("warnings"u8);
            foreach (var warning in warnings)
            {
                json.WriteStringValue(warning);
            }

            json.WriteEndArray();
        }

        json.WriteEndObject();
        json.Flush();
        if (!response.HasStarted)
        {
            response.ContentLength = json.BytesCommitted;
        }
    }
}

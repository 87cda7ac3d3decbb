using Serving.Inference.Explanations;
using Serving.Tables.Json;

namespace Serving.Server.Scoring;

/// <summary>Writes a <see cref="PredictReply"/>.</summary>
internal sealed class PredictReplyWriter(HttpResponse response) : ReplyParts(response)
{
    protected override IEnumerable<long> Write(Answer answer)
    {
        Response.ContentType = "application/json; charset=utf-8";
        Json.WriteStartObject();
        Json.WriteString("model"u8, answer.Version.Model);
        Json.WriteNumber("version"u8, answer.Version.Number);
        Json.WriteString("stage"u8, Enum.GetName(answer.Version.Stage));
        if (answer.Contributions is { Method: var method })
        {
            WriteMethod(method);
        }

        Json.WriteStartArray("predictions"u8);
        for (var row = 0; row < answer.Predictions.RowCount; row++)
        {
            Json.WriteStartObject();
            JsonPredictionWriter.WriteProperties(Json, answer.Predictions, row);
            JsonPredictionWriter.WriteExplanation(Json, answer.Contributions, row);
            Json.WriteEndObject();
            yield return JsonLength();
        }

        Json.WriteEndArray();
        WriteWarnings(answer.Warnings);
        Json.WriteEndObject();
        yield return JsonLength();
    }

    private void WriteMethod(ExplanationMethod method)
    {
        Json.WriteStartObject("explanation"u8);
        Json.WriteString("method"u8, method.Name);
        Json.WriteBoolean("estimate"u8, method.IsEstimate);
        Json.WriteString("scale"u8, method.Scale);
        Json.WriteString("background"u8, method.Background);
        Json.WriteEndObject();
    }
}

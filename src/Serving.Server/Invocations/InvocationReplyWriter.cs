using System.Globalization;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Server.Scoring;

namespace Serving.Server.Invocations;

/// <summary>Writes <c>{"predictions": ...}</c> as MLflow would for the model, and any warnings beside it.</summary>
internal sealed class InvocationReplyWriter(HttpResponse response) : ReplyParts(response)
{
    /// <summary>Whether the request held a data frame, rather than tensors.</summary>
    public bool AnswersFrame { get; set; }

    protected override IEnumerable<long> Write(Answer answer)
    {
        var predictions = answer.Predictions;
        var reply = predictions.Outputs.MlflowReply;
        var results = reply.Results.IsEmpty ? throw Unavailable(answer, reply) : ResultColumn.Of(predictions.Outputs);
        Response.ContentType = "application/json";

        // MLflow's reply has no place for the version, which may be a canary.
        Response.Headers["Model-Version"] = answer.Version.Number.ToString(CultureInfo.InvariantCulture);
        Json.WriteStartObject();
        Json.WritePropertyName("predictions"u8);
        var rows = reply.Layout switch
        {
            ReplyLayout.List => WriteList(results[0], predictions),
            ReplyLayout.Records => WriteRecords(results, predictions),
            ReplyLayout.AsRequested when AnswersFrame => WriteRecords(results, predictions),
            _ => WriteTensors(results, predictions),
        };
        foreach (var length in rows)
        {
            yield return length;
        }

        WriteWarnings(reply.Shortfall is "" ? answer.Warnings : [.. answer.Warnings, reply.Shortfall]);
        Json.WriteEndObject();
        yield return JsonLength();
    }

    private static RequestException Unavailable(Answer answer, MlflowReply reply) => RequestException.Invalid(
        $"{reply.Shortfall} For the model's own prediction, post to /v1/models/{answer.Version.Model}/predict.");

    private IEnumerable<long> WriteList(ResultColumn result, Predictions predictions)
    {
        Json.WriteStartArray();
        for (var row = 0; row < predictions.RowCount; row++)
        {
            WriteRow(result, predictions, row, result.IsVector || result.Result.IsColumn);
            yield return JsonLength();
        }

        Json.WriteEndArray();
    }

    private IEnumerable<long> WriteTensors(ResultColumn[] results, Predictions predictions)
    {
        Json.WriteStartObject();
        foreach (var result in results)
        {
            Json.WritePropertyName(result.Result.Name);
            foreach (var length in WriteList(result, predictions))
            {
                yield return length;
            }
        }

        Json.WriteEndObject();
    }

    private IEnumerable<long> WriteRecords(ResultColumn[] results, Predictions predictions)
    {
        Json.WriteStartArray();
        for (var row = 0; row < predictions.RowCount; row++)
        {
            Json.WriteStartObject();
            foreach (var result in results)
            {
                Json.WritePropertyName(result.Result.Name);
                WriteRow(result, predictions, row, result.IsVector);
            }

            Json.WriteEndObject();
            yield return JsonLength();
        }

        Json.WriteEndArray();
    }

    private void WriteRow(ResultColumn result, Predictions predictions, int row, bool isList)
    {
        if (result.Result.Kind == ResultKind.ProbabilitiesByLabel)
        {
            Json.WriteStartObject();
            for (var column = 0; column < result.Width; column++)
            {
                Json.WritePropertyName(result.ClassOf(column));
                result.WriteCell(Json, predictions, row, column);
            }

            Json.WriteEndObject();
        }
        else if (isList)
        {
            Json.WriteStartArray();
            for (var column = 0; column < result.Width; column++)
            {
                result.WriteCell(Json, predictions, row, column);
            }

            Json.WriteEndArray();
        }
        else
        {
            result.WriteCell(Json, predictions, row, column: 0);
        }
    }
}

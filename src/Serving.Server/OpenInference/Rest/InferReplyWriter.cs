using System.Globalization;
using Serving.Inference.Columns;
using Serving.Server.OpenInference.Tensors;
using Serving.Server.Scoring;

namespace Serving.Server.OpenInference.Rest;

/// <summary>Writes an inference reply: its JSON, and then the outputs that are wanted in binary.</summary>
internal sealed class InferReplyWriter(HttpResponse response, InferRequestReader request) : ReplyParts(response)
{
    private const int BlockCells = 2048;

    protected override IEnumerable<long> Write(Answer answer)
    {
        var predictions = answer.Predictions;
        var outputs = OutputTensor.Of(predictions.Outputs, request.Outputs);
        var binary = Array.FindAll(outputs, IsBinary);
        Response.ContentType = binary.Length > 0 ? "application/octet-stream" : "application/json";

        // With binary outputs, a header gives the JSON's length, so nothing can be sent before its end.
        foreach (var partial in WriteJson(answer, outputs).Where(_ => binary.Length == 0))
        {
            yield return partial;
        }

        Json.Flush();
        var length = JsonLength();
        if (binary.Length > 0)
        {
            Response.Headers[RestInferCall.JsonLengthHeader] = length.ToString(CultureInfo.InvariantCulture);
        }

        foreach (var output in binary)
        {
            var blockRows = Math.Max(1, BlockCells / output.Result.Width);
            for (var row = 0; row < predictions.RowCount; row += blockRows)
            {
                length += WriteRaw(output, predictions, row, Math.Min(row + blockRows, predictions.RowCount));
                yield return length;
            }
        }

        yield return length;
    }

    private bool IsBinary(OutputTensor output) =>
        request.Outputs.Find(wanted => wanted.Name == output.Name).IsBinary ?? request.WantsBinary;

    private IEnumerable<long> WriteJson(Answer answer, OutputTensor[] outputs)
    {
        var predictions = answer.Predictions;
        WriteStart(answer);
        foreach (var output in outputs)
        {
            Json.WriteStartObject();
            Describe(output, predictions);
            if (IsBinary(output))
            {
                Json.WriteStartObject("parameters"u8);
                Json.WriteNumber("binary_data_size"u8, output.RawSize(predictions, 0, predictions.RowCount));
                Json.WriteEndObject();
            }
            else
            {
                Json.WriteStartArray("data"u8);
                for (var row = 0; row < predictions.RowCount; row++)
                {
                    output.Result.WriteTensorCells(Json, predictions, row);
                    yield return JsonLength();
                }

                Json.WriteEndArray();
            }

            Json.WriteEndObject();
        }

        Json.WriteEndArray();
        Json.WriteEndObject();
    }

    private void WriteStart(Answer answer)
    {
        Json.WriteStartObject();
        Json.WriteString("model_name"u8, answer.Version.Model);
        Json.WriteString("model_version"u8, InferenceMetadata.NumberOf(answer.Version));
        if (request.Id is not null)
        {
            Json.WriteString("id"u8, request.Id);
        }

        if (answer.Warnings.Count > 0)
        {
            Json.WriteStartObject("parameters"u8);
            Json.WriteString("warnings"u8, string.Join('\n', answer.Warnings));
            Json.WriteEndObject();
        }

        Json.WriteStartArray("outputs"u8);
    }

    private void Describe(OutputTensor output, Predictions predictions)
    {
        Json.WriteString("name"u8, output.Name);
        Json.WriteString("datatype"u8, output.Type.Name());
        Json.WriteStartArray("shape"u8);
        Json.WriteNumberValue(predictions.RowCount);
        Json.WriteNumberValue(output.Result.Width);
        Json.WriteEndArray();
    }

    private int WriteRaw(OutputTensor output, Predictions predictions, int first, int end)
    {
        var size = (int)output.RawSize(predictions, first, end);
        output.WriteRaw(predictions, first, end, Response.BodyWriter.GetSpan(size));
        Response.BodyWriter.Advance(size);
        return size;
    }
}

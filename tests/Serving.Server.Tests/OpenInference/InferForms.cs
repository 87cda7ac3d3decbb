using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Google.Protobuf;
using Grpc.Core;
using Serving.V2;

namespace Serving.Server.Tests.OpenInference;

public enum InferForm
{
    Json,
    Binary,
    Typed,
    Raw,
}

/// <summary>A client of each of the four forms that an inference can take.</summary>
internal static class InferForms
{
    public const string JsonLength = "Inference-Header-Content-Length";

    public static Task<Outcome> InferAsync(
        this TestHost host, InferForm form, string model, params SampleTensor[] inputs) =>
        form is InferForm.Json or InferForm.Binary
            ? PostAsync(host, model, inputs, form == InferForm.Binary)
            : InferAsync(host, Message(model, inputs, form == InferForm.Raw));

    public static ModelInferRequest Message(string model, SampleTensor[] inputs, bool isRaw) => new()
    {
        ModelName = model,
        Inputs =
        {
            inputs.Select(input => new ModelInferRequest.Types.InferInputTensor
            {
                Name = input.Name,
                Datatype = input.Datatype,
                Shape = { input.Shape },
                Contents = isRaw ? null : input.ToContents(),
            }),
        },
        RawInputContents = { inputs.Where(_ => isRaw).Select(input => ByteString.CopyFrom(input.ToRaw())) },
    };

    public static async Task<Outcome> InferAsync(this TestHost host, ModelInferRequest request)
    {
        try
        {
            var response = await host.Inference.ModelInferAsync(request);
            var outputs = response.Outputs.Select((output, index) => request.RawInputContents.Count > 0
                ? ReadRaw(output.Datatype, response.RawOutputContents[index].ToByteArray())
                : ReadTyped(output.Contents));
            return Answer([.. outputs], response.Parameters.GetValueOrDefault("warnings")?.StringParam);
        }
        catch (RpcException error)
        {
            return Outcome.Refused(error);
        }
    }

    public static async Task<Outcome> InferAsync(this TestHost host, string model, HttpContent content)
    {
        using var response = await host.Http.PostAsync($"/v2/models/{model}/infer", content);
        var body = await response.Content.ReadAsByteArrayAsync();
        var end = response.Headers.TryGetValues(JsonLength, out var lengths)
            ? int.Parse(lengths.Single(), CultureInfo.InvariantCulture)
            : body.Length;
        var reply = JsonNode.Parse(body.AsSpan(..end))!;
        if (!response.IsSuccessStatusCode)
        {
            return Outcome.Refused((int)response.StatusCode, (string?)reply["error"]);
        }

        string[] outputs =
        [
            .. reply["outputs"]!.AsArray().Select(output => (int?)output!["parameters"]?["binary_data_size"] is { } size
                ? ReadRaw((string)output["datatype"]!, body[end..(end += size)])
                : Outcome.JoinJson(output["data"]!.AsArray())),
        ];
        Assert.Equal(body.Length, end);
        return Answer(outputs, (string?)reply["parameters"]?["warnings"]);
    }

    private static Task<Outcome> PostAsync(TestHost host, string model, SampleTensor[] inputs, bool isBinary)
    {
        var json = JsonSerializer.SerializeToUtf8Bytes(new
        {
            inputs = inputs.Select(input => new
            {
                data = isBinary ? null : input.Values,
                name = input.Name,
                datatype = input.Datatype,
                shape = input.Shape,
                parameters = isBinary ? new { binary_data_size = input.ToRaw().Length } : null,
            }),
            parameters = new { binary_data_output = isBinary },
        });
        var content = new ByteArrayContent(isBinary ? [.. json, .. inputs.SelectMany(input => input.ToRaw())] : json);
        if (isBinary)
        {
            content.Headers.Add(JsonLength, $"{json.Length}");
        }

        return InferAsync(host, model, content);
    }

    private static Outcome Answer(string[] outputs, string? warnings) =>
        new(outputs[0], outputs.ElementAtOrDefault(1) ?? "", warnings ?? "");

    private static string ReadTyped(InferTensorContents contents) =>
        Outcome.Join(contents.Fp64Contents)
        + Outcome.Join(contents.Int64Contents)
        + Outcome.Join(contents.BoolContents.Select(truth => truth ? "true" : "false"))
        + Outcome.Join(contents.BytesContents.Select(text => text.ToStringUtf8()));

    private static string ReadRaw(string datatype, byte[] raw) => datatype switch
    {
        "FP64" => Outcome.Join(MemoryMarshal.Cast<byte, double>(raw).ToArray()),
        "INT64" => Outcome.Join(MemoryMarshal.Cast<byte, long>(raw).ToArray()),
        "BOOL" => Outcome.Join(raw.Select(truth => truth == 1 ? "true" : "false")),
        _ => Outcome.Join(ReadTexts(raw)),
    };

    private static IEnumerable<string> ReadTexts(byte[] raw)
    {
        for (var start = 0; start < raw.Length; start += sizeof(int) + BitConverter.ToInt32(raw, start))
        {
            yield return Encoding.UTF8.GetString(raw, start + sizeof(int), BitConverter.ToInt32(raw, start));
        }
    }
}

using System.Globalization;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Server.Http;
using Serving.Server.Metrics;
using Serving.Server.OpenInference.Tensors;
using Serving.Server.Scoring;

namespace Serving.Server.OpenInference.Rest;

/// <summary>A request to <c>infer</c>: JSON, and with Triton's binary extension, raw tensors after it.</summary>
internal sealed class RestInferCall(HttpContext context, ServerOptions options) : IScoringCall, IDisposable
{
    /// <summary>The header that says where the JSON ends, in a request or a reply that has raw tensors.</summary>
    public const string JsonLengthHeader = "Inference-Header-Content-Length";

    private readonly RequestBody body = new();
    private InferReplyWriter? reply;

    public Protocol Protocol => Protocol.V2Rest;

    public PooledBytes Request => body;

    public async ValueTask<ScoringTarget> ReceiveAsync()
    {
        QueryParameters.Read(context);
        var selector = InferenceMetadata.ParseVersion(context.RouteText("version"));
        await body.ReadAsync(context, options.MaxRequestBytes);
        return new(context.RouteText("name")!, selector, FailsOnBadRow: true) { RoutingKey = context.RoutingKey() };
    }

    public Batch Decode(InputSchema schema)
    {
        var jsonLength = ReadJsonLength();
        var request = new InferRequestReader(new TensorBinding(schema, options.MaxRequestRows));
        reply = new InferReplyWriter(context.Response, request);
        return request.Read(body.Bytes.Span[..jsonLength], body.Bytes.Span[jsonLength..]);
    }

    public bool Encode(Answer answer) => reply!.WritePart(answer);

    public async ValueTask SendPartAsync() => await context.Response.BodyWriter.FlushAsync(context.RequestAborted);

    public RowsDecoder DetachDecoder()
    {
        var (jsonLength, mostRows) = (ReadJsonLength(), options.MaxRequestRows);
        return (copy, schema) => new InferRequestReader(new TensorBinding(schema, mostRows))
            .Read(copy.Bytes.Span[..jsonLength], copy.Bytes.Span[jsonLength..]);
    }

    public void Dispose()
    {
        body.Dispose();
        reply?.Dispose();
    }

    private int ReadJsonLength()
    {
        if ((string?)context.Request.Headers[JsonLengthHeader] is not { } text)
        {
            return body.Bytes.Length;
        }

        var isNumber = int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var length);
        return isNumber && length <= body.Bytes.Length
            ? length
            : throw RequestException.Invalid(
                $"{JsonLengthHeader} is {UserText.Quote(text)}, in a body of " +
                $"{UserText.Count(body.Bytes.Length, "byte")}. Give the length of the JSON at its start.");
    }
}

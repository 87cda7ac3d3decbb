using System.Globalization;
using System.IO.Compression;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Server.Http;
using Serving.Server.Metrics;
using Serving.Server.OpenInference.Tensors;
using Serving.Server.Scoring;

namespace Serving.Server.OpenInference.Rest;

/// <summary>A request to <c>infer</c>: JSON, and with Triton's binary extension, raw tensors after it.</summary>
internal sealed class RestInferCall(HttpContext context, ServerOptions limits) : IScoringCall, IDisposable
{
    /// <summary>The header that says where the JSON ends, in a request or a reply that has raw tensors.</summary>
    public const string JsonLengthHeader = "Inference-Header-Content-Length";

    private readonly RequestBody body = new();
    private InferReplyWriter? reply;

    public Protocol Protocol => Protocol.V2Rest;

    public int ByteCount => body.Bytes.Length;

    public async ValueTask<ScoringTarget> ReceiveAsync()
    {
        QueryParameters.Read(context);
        var selector = InferenceMetadata.ParseVersion(context.RouteText("version"));
        var encoding = (string?)context.Request.Headers.ContentEncoding;
        if (encoding is null or "identity")
        {
            await body.ReadAsync(context, limits.MaxRequestBytes);
        }
        else
        {
            await InflateAsync(encoding);
        }

        return new ScoringTarget(context.RouteText("name")!, selector, FailsOnBadRow: true);
    }

    public Batch Decode(InputSchema schema)
    {
        var jsonLength = ReadJsonLength();
        var request = new InferRequestReader(new TensorBinding(schema, limits.MaxRequestRows));
        reply = new InferReplyWriter(context.Response, request);
        return request.Read(body.Bytes.Span[..jsonLength], body.Bytes.Span[jsonLength..]);
    }

    public bool Encode(Answer answer) => reply!.WritePart(answer);

    public async ValueTask SendPartAsync() => await context.Response.BodyWriter.FlushAsync(context.RequestAborted);

    public void Dispose()
    {
        body.Dispose();
        reply?.Dispose();
    }

    // The limit holds for what comes out.
    private async ValueTask InflateAsync(string encoding)
    {
        await using Stream inflated = encoding switch
        {
            "gzip" => new GZipStream(context.Request.Body, CompressionMode.Decompress, leaveOpen: true),
            "deflate" => new ZLibStream(context.Request.Body, CompressionMode.Decompress, leaveOpen: true),
            _ => throw new RequestException(
                StatusCodes.Status415UnsupportedMediaType,
                $"The Content-Encoding is {UserText.Quote(encoding)}. Use gzip, deflate or none."),
        };
        context.Request.Body = inflated;
        try
        {
            await body.ReadAsync(context, limits.MaxRequestBytes);
        }
        catch (InvalidDataException)
        {
            throw RequestException.Invalid($"The body is not whole {encoding} data, as its Content-Encoding says.");
        }
    }

    private int ReadJsonLength()
    {
        if ((string?)context.Request.Headers[JsonLengthHeader] is not { } text)
        {
            return ByteCount;
        }

        var isNumber = int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var length);
        return isNumber && length <= ByteCount
            ? length
            : throw RequestException.Invalid(
                $"{JsonLengthHeader} is {UserText.Quote(text)}, in a body of {UserText.Count(ByteCount, "byte")}. " +
                "Give the length of the JSON at its start.");
    }
}

using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Server.Http;
using Serving.Server.Metrics;

namespace Serving.Server.Scoring;

/// <summary>A request to <c>predict</c>.</summary>
internal sealed class PredictCall(HttpContext context, string model, ServerOptions limits) : IScoringCall, IDisposable
{
    private readonly RowsBody body = new(limits);
    private readonly PredictReplyWriter reply = new(context.Response);

    public Protocol Protocol => Protocol.Rest;

    public PooledBytes Request => body;

    public async ValueTask<ScoringTarget> ReceiveAsync()
    {
        var query = QueryParameters.Read(context);
        var target = new ScoringTarget(model, SelectorQuery.Read(query), ScoringTarget.ParseOnError(query["on_error"]))
        {
            RoutingKey = (string?)query["routing_key"] ?? context.RoutingKey(),
            Explains = query.ReadSwitch("explain"),
        };
        await body.ReceiveAsync(context, query);
        return target;
    }

    public Batch Decode(InputSchema schema) => body.Decode(schema, out _);

    public bool Encode(Answer answer) => reply.WritePart(answer);

    public async ValueTask SendPartAsync() => await context.Response.BodyWriter.FlushAsync(context.RequestAborted);

    public RowsDecoder DetachDecoder() => body.DecodeCopy;

    public void Dispose()
    {
        body.Dispose();
        reply.Dispose();
    }
}

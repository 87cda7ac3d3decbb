using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Registry;
using Serving.Server.Http;
using Serving.Server.Metrics;
using Serving.Server.Scoring;

namespace Serving.Server.Invocations;

/// <summary>A request to MLflow's scoring server.</summary>
/// <param name="model">Null for <c>/invocations</c>, which scores the server's own model.</param>
internal sealed class InvocationCall(HttpContext context, string? model, ServerOptions options)
    : IScoringCall, IDisposable
{
    private readonly RowsBody body = new(options);
    private readonly InvocationReplyWriter reply = new(context.Response);

    public Protocol Protocol => Protocol.Invocations;

    public PooledBytes Request => body;

    public async ValueTask<ScoringTarget> ReceiveAsync()
    {
        var query = QueryParameters.Read(context);
        var (name, selector) = model is null ? ServersOwnModel() : (model, SelectorQuery.Read(query));
        await body.ReceiveAsync(context, query);
        return new ScoringTarget(name, selector, FailsOnBadRow: true) { RoutingKey = context.RoutingKey() };
    }

    public Batch Decode(InputSchema schema)
    {
        var batch = body.Decode(schema, out var holdsTensors);
        reply.AnswersFrame = !holdsTensors;
        return batch;
    }

    public bool Encode(Answer answer) => reply.WritePart(answer);

    public async ValueTask SendPartAsync() => await context.Response.BodyWriter.FlushAsync(context.RequestAborted);

    public RowsDecoder DetachDecoder() => body.DecodeCopy;

    public void Dispose()
    {
        body.Dispose();
        reply.Dispose();
    }

    private static RequestException NoModel() => new(
        StatusCodes.Status404NotFound,
        "This server was started without --model, so /invocations has no model to score. Post to " +
        "/models/NAME/invocations, or start it with: serving serve --model models:/NAME/Production");

    // Its callers name no version, so Production's canary answers them too.
    private (string Name, VersionSelector? Selector) ServersOwnModel() => options.Model is var (name, selector)
        ? (name, selector == VersionSelector.Production ? null : selector)
        : throw NoModel();
}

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
    : RowsCall<InvocationReplyWriter>(context, options, new(context.Response))
{
    public override Protocol Protocol => Protocol.Invocations;

    public override async ValueTask<ScoringTarget> ReceiveAsync()
    {
        var query = QueryParameters.Read(Context);
        var (name, selector) = model is null ? ServersOwnModel() : (model, SelectorQuery.Read(query));
        await Body.ReceiveAsync(Context, query);
        return new ScoringTarget(name, selector, FailsOnBadRow: true) { RoutingKey = Context.RoutingKey() };
    }

    public override Batch Decode(InputSchema schema)
    {
        var batch = Body.Decode(schema, out var holdsTensors);
        Reply.AnswersFrame = !holdsTensors;
        return batch;
    }

    private static RequestException NoModel() => new(
        StatusCodes.Status404NotFound,
        "This server was started without --model, so /invocations has no model to score. Post to " +
        "/models/NAME/invocations, or start it with: serving serve --model models:/NAME/Production");

    // Its callers name no version, so Production's canary answers them too.
    private (string Name, VersionSelector? Selector) ServersOwnModel() => Options.Model is var (name, selector)
        ? (name, selector == VersionSelector.Production ? null : selector)
        : throw NoModel();
}

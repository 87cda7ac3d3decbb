using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Server.Http;
using Serving.Server.Metrics;

namespace Serving.Server.Scoring;

/// <summary>A request to <c>predict</c>.</summary>
internal sealed class PredictCall(HttpContext context, string model, ServerOptions options)
    : RowsCall<ReplyParts>(context, options, ReplyFor(context))
{
    public override Protocol Protocol => Protocol.Rest;

    public override async ValueTask<ScoringTarget> ReceiveAsync()
    {
        var query = QueryParameters.Read(Context);
        var target = new ScoringTarget(model, SelectorQuery.Read(query), ScoringTarget.ParseOnError(query["on_error"]))
        {
            RoutingKey = (string?)query["routing_key"] ?? Context.RoutingKey(),
            Explains = query.ReadSwitch("explain"),
            ExplainedOutput = query["explain_output"],
        };
        await Body.ReceiveAsync(Context, query);
        return target;
    }

    public override Batch Decode(InputSchema schema) => Body.Decode(schema, out _);

    private static ReplyParts ReplyFor(HttpContext context) =>
        TableReplyWriter.For(context) ?? (ReplyParts)new PredictReplyWriter(context.Response);
}

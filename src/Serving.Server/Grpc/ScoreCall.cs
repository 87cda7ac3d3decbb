using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Registry;
using Serving.Server.Metrics;
using Serving.Server.Scoring;
using Serving.V1;

namespace Serving.Server.Grpc;

/// <summary>The version that a stream is on, and how its first request named it.</summary>
internal sealed record StreamOpening(ModelVersion Version, VersionSelector Selector);

/// <summary>One gRPC request and its response, both as bytes.</summary>
/// <param name="stream">Given for each request of a stream but the first.</param>
/// <param name="routingKey">From the call's metadata, for a request that has none of its own.</param>
internal sealed class ScoreCall(PooledBytes message, StreamOpening? stream = null, string? routingKey = null)
    : IScoringCall
{
    // Has every field but the columns, which stay in the message until they are decoded.
    private readonly ScoreRequest request = new();

    public Protocol Protocol => Protocol.Grpc;

    public PooledBytes Request => message;

    public PooledBytes Response { get; } = new();

    public VersionSelector Selector => request.SelectorCase switch
    {
        ScoreRequest.SelectorOneofCase.Stage => VersionSelector.ForStage(StageNames.Parse(request.Stage)),
        ScoreRequest.SelectorOneofCase.Version => VersionSelector.ForNumber(request.Version),
        ScoreRequest.SelectorOneofCase.Alias => VersionSelector.ForAlias(request.Alias),
        _ => stream?.Selector ?? VersionSelector.Production,
    };

    public ValueTask<ScoringTarget> ReceiveAsync()
    {
        ScoreRequestReader.ReadTarget(message.Bytes.Span, request);
        var model = request.Model is ""
            ? stream?.Version.Model ?? throw RequestException.Invalid("The request names no model.")
            : request.Model;
        var selector = Selector;
        if (stream is { Version: var version }
            && (model != version.Model || (selector != stream.Selector && request.Version != version.Number)))
        {
            throw RequestException.Invalid(
                $"This stream began with version {version.Number} of model '{version.Model}', and stays on it. " +
                "Open another stream for another model, stage, version or alias.");
        }

        var namesVersion = request.SelectorCase != ScoreRequest.SelectorOneofCase.None;
        var failsOnBadRow = ScoringTarget.ParseOnError(request.OnError is "" ? null : request.OnError);
        return new(new ScoringTarget(model, namesVersion ? selector : null, failsOnBadRow)
        {
            RoutingKey = request.RoutingKey is "" ? routingKey : request.RoutingKey,
            Explains = request.Explain,
            ExplainedOutput = request.ExplainOutput is "" ? null : request.ExplainOutput,
        });
    }

    public Batch Decode(InputSchema schema) => ScoreRequestReader.ReadColumns(message.Bytes.Span, schema);

    public bool Encode(Answer answer)
    {
        ScoreResponseWriter.Write(answer, Response);
        return true;
    }

    public RowsDecoder DetachDecoder() => (copy, schema) => ScoreRequestReader.ReadColumns(copy.Bytes.Span, schema);
}

using System.Buffers;
using Grpc.Core;
using Serving.Server.Http;
using Serving.Server.Metrics;
using Serving.Server.Routing;
using Serving.Server.Scoring;

namespace Serving.Server.Grpc;

/// <summary>
/// The service of scoring.proto, bound to the messages' bytes in place of the generated classes, which would copy
/// each value into an object on its way. The binder takes only virtual methods.
/// </summary>
[BindServiceMethod(typeof(GrpcScoring), nameof(BindService))]
internal class GrpcScoring(
    ScoringPipeline pipeline, ServerMetrics metrics, StreamFarewell farewell, ILogger<GrpcScoring> logger)
{
    public const string ServiceName = "serving.v1.Scoring";

    public static Marshaller<PooledBytes> Bytes { get; } = new(Send, Receive);

    /// <summary>Found by the reflection service.</summary>
    public static Google.Protobuf.Reflection.ServiceDescriptor Descriptor => V1.Scoring.Descriptor;

    public static void BindService(ServiceBinderBase binder, GrpcScoring? service)
    {
        binder.AddMethod(MethodFor(MethodType.Unary, nameof(Score)), service is null ? null : service.Score);
        binder.AddMethod(
            MethodFor(MethodType.DuplexStreaming, nameof(ScoreStream)), service is null ? null : service.ScoreStream);
    }

    public virtual async Task<PooledBytes> Score(PooledBytes request, ServerCallContext context) =>
        (await ScoreAsync(request, stream: null, route: null, context)).Call.Response;

    public virtual async Task ScoreStream(
        IAsyncStreamReader<PooledBytes> requestStream,
        IServerStreamWriter<PooledBytes> responseStream,
        ServerCallContext context)
    {
        if (!await NextAsync(requestStream))
        {
            return;
        }

        var (first, route) = await ScoreAsync(requestStream.Current, stream: null, route: null, context);
        var opening = new StreamOpening(route.Version, first.Selector);

        // The stream may outlast the version's place in the routing table, and its traffic must still be counted.
        route = route with { Metrics = metrics.Hold(route.Version) };
        try
        {
            await responseStream.WriteAsync(first.Response);
            while (await NextAsync(requestStream))
            {
                var (call, _) = await ScoreAsync(requestStream.Current, opening, route, context);
                await responseStream.WriteAsync(call.Response);
            }
        }
        finally
        {
            metrics.Release(route.Version);
        }
    }

    private static Method<PooledBytes, PooledBytes> MethodFor(MethodType type, string name) =>
        new(type, ServiceName, name, Bytes, Bytes);

    private static PooledBytes Receive(DeserializationContext context)
    {
        var message = new PooledBytes();
        message.Append(context.PayloadAsReadOnlySequence());
        return message;
    }

    private static void Send(PooledBytes message, SerializationContext context)
    {
        using (message)
        {
            context.SetPayloadLength(message.Bytes.Length);
            context.GetBufferWriter().Write(message.Bytes.Span);
            context.Complete();
        }
    }

    private async ValueTask<(ScoreCall Call, Route Route)> ScoreAsync(
        PooledBytes request, StreamOpening? stream, Route? route, ServerCallContext context)
    {
        try
        {
            var call = new ScoreCall(request, stream, context.GetHttpContext().RoutingKey());
            return (call, await pipeline.ScoreAsync(call, route, context.CancellationToken));
        }
        catch (Exception error) when (!context.CancellationToken.IsCancellationRequested)
        {
            throw new RpcException(GrpcStatus.Of(RequestException.Explain(error, logger)));
        }
        finally
        {
            request.Dispose();
        }
    }

    // A stream has no end to wait for, so at shutdown it is closed between two requests.
    private async Task<bool> NextAsync(IAsyncStreamReader<PooledBytes> requests)
    {
        var stopping = farewell.Listen();
        try
        {
            return await requests.MoveNext(stopping);
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            throw new RpcException(new Status(
                StatusCode.Unavailable, "The server is shutting down. Send what is unanswered on a new stream."));
        }
    }
}

using Google.Protobuf;
using Grpc.Core;
using Microsoft.AspNetCore.Routing;
using Serving.Registry;
using Serving.Server.Grpc;
using Serving.Server.Http;
using Serving.Server.Scoring;
using Serving.V2;

namespace Serving.Server.OpenInference.Rpc;

/// <summary>The service of open_inference.proto. As in <see cref="GrpcScoring"/>, rows stay in their bytes.</summary>
[BindServiceMethod(typeof(GrpcInference), nameof(BindService))]
internal class GrpcInference(
    ScoringPipeline pipeline, InferenceMetadata metadata, ServerOptions options, ILogger<GrpcInference> logger)
{
    /// <summary>Found by the reflection service.</summary>
    public static Google.Protobuf.Reflection.ServiceDescriptor Descriptor => GRPCInferenceService.Descriptor;

    public static bool IsHealth(RouteEndpointBuilder method) =>
        Path.GetFileName(method.RoutePattern.RawText) is nameof(ServerLive) or nameof(ServerReady);

    public static void BindService(ServiceBinderBase binder, GrpcInference? service)
    {
        Bind<ServerLiveRequest, ServerLiveResponse>(nameof(ServerLive), service is null ? null : service.ServerLive);
        Bind<ServerReadyRequest, ServerReadyResponse>(
            nameof(ServerReady), service is null ? null : service.ServerReady);
        Bind<ModelReadyRequest, ModelReadyResponse>(nameof(ModelReady), service is null ? null : service.ModelReady);
        Bind<ServerMetadataRequest, ServerMetadataResponse>(
            nameof(ServerMetadata), service is null ? null : service.ServerMetadata);
        Bind<ModelMetadataRequest, ModelMetadataResponse>(
            nameof(ModelMetadata), service is null ? null : service.ModelMetadata);
        binder.AddMethod(
            MethodFor(nameof(ModelInfer), GrpcScoring.Bytes, GrpcScoring.Bytes),
            service is null ? null : service.ModelInfer);

        void Bind<TRequest, TResponse>(string name, UnaryServerMethod<TRequest, TResponse>? handler)
            where TRequest : class, IMessage<TRequest>, new()
            where TResponse : class, IMessage<TResponse>, new() =>
            binder.AddMethod(MethodFor(name, Generated<TRequest>(), Generated<TResponse>()), handler);
    }

    public virtual Task<ServerLiveResponse> ServerLive(ServerLiveRequest request, ServerCallContext context) =>
        Task.FromResult(new ServerLiveResponse { Live = true });

    public virtual Task<ServerReadyResponse> ServerReady(ServerReadyRequest request, ServerCallContext context) =>
        Task.FromResult(new ServerReadyResponse { Ready = metadata.IsReady });

    public virtual Task<ServerMetadataResponse> ServerMetadata(
        ServerMetadataRequest request, ServerCallContext context) =>
        Task.FromResult(InferenceMetadata.DescribeServer());

    /// <summary>What is not there is not ready, so that a client can wait for it.</summary>
    public virtual async Task<ModelReadyResponse> ModelReady(ModelReadyRequest request, ServerCallContext context)
    {
        try
        {
            var isReady = await metadata.IsReadyAsync(request.Name, request.Version, context.CancellationToken);
            return new() { Ready = isReady };
        }
        catch (RegistryException)
        {
            return new() { Ready = false };
        }
    }

    public virtual async Task<ModelMetadataResponse> ModelMetadata(
        ModelMetadataRequest request, ServerCallContext context)
    {
        try
        {
            return await metadata.DescribeAsync(request.Name, request.Version, context.CancellationToken);
        }
        catch (Exception error) when (!context.CancellationToken.IsCancellationRequested)
        {
            throw Refusal(error);
        }
    }

    public virtual async Task<PooledBytes> ModelInfer(PooledBytes request, ServerCallContext context)
    {
        using (request)
        {
            try
            {
                var call = new GrpcInferCall(request, options, context.GetHttpContext().RoutingKey());
                await pipeline.ScoreAsync(call, route: null, context.CancellationToken);
                return call.Response;
            }
            catch (Exception error) when (!context.CancellationToken.IsCancellationRequested)
            {
                throw Refusal(error);
            }
        }
    }

    private static Method<TRequest, TResponse> MethodFor<TRequest, TResponse>(
        string name, Marshaller<TRequest> request, Marshaller<TResponse> response) =>
        new(MethodType.Unary, "inference.GRPCInferenceService", name, request, response);

    private static Marshaller<T> Generated<T>()
        where T : IMessage<T>, new() =>
        Marshallers.Create(message => message.ToByteArray(), new MessageParser<T>(() => new T()).ParseFrom);

    private RpcException Refusal(Exception error) => new(GrpcStatus.Of(RequestException.Explain(error, logger)));
}

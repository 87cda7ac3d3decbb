using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Serving.Server.Access;
using Serving.Server.Grpc;
using Serving.Server.Routing;

namespace Serving.Server.Hosting;

/// <summary>Liveness and readiness, over HTTP and gRPC. Readiness survives a version that fails to load.</summary>
internal static class Health
{
    // Spelt out, since the service's descriptor is slow to build.
    private const string InferenceServiceName = "inference.GRPCInferenceService";

    public static void AddHealth(this IServiceCollection services)
    {
        services
            .AddGrpcHealthChecks(grpc =>
            {
                grpc.Services.Map(GrpcScoring.ServiceName, _ => true);
                grpc.Services.Map(InferenceServiceName, _ => true);
            })
            .AddCheck<ReadinessCheck>("versions");

        // How soon a gRPC Watch hears of a change.
        services.Configure<HealthCheckPublisherOptions>(publisher =>
        {
            publisher.Delay = TimeSpan.FromSeconds(1);
            publisher.Period = TimeSpan.FromSeconds(1);
        });
    }

    public static void MapHealth(this IEndpointRouteBuilder routes)
    {
        var health = routes.MapGroup("/health").WithTags("Operations").AllowAnyone();
        health.MapGet("/live", () => new HealthReply("live")).WithSummary("Answers while the process runs");
        health.MapGet("/ready", Ready).WithSummary("Answers once the Production and Staging versions have loaded");
        routes.MapGrpcHealthChecksService().AllowAnyone();
    }

    private static HealthReply Ready(Router router) => router.IsReady
        ? new HealthReply("ready")
        : throw new RequestException(
            StatusCodes.Status503ServiceUnavailable,
            "The Production and Staging versions are still loading, or their store is out of reach.");

    internal sealed record HealthReply(string Status);

    private sealed class ReadinessCheck(Router router) : IHealthCheck
    {
        public Task<HealthCheckResult> CheckHealthAsync(
            HealthCheckContext context, CancellationToken cancellationToken = default) =>
            Task.FromResult(router.IsReady ? HealthCheckResult.Healthy() : HealthCheckResult.Unhealthy());
    }
}

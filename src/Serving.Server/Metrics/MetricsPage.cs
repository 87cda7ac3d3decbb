using Microsoft.AspNetCore.Routing;
using Prometheus;
using Serving.Registry;
using Serving.Server.Access;
using Serving.Server.Drift;
using Serving.Server.Routing;
using Serving.Server.Shadow;

namespace Serving.Server.Metrics;

internal static class MetricsPage
{
    public static void MapMetricsPage(this IEndpointRouteBuilder routes)
    {
        var services = routes.ServiceProvider;
        var registry = services.GetRequiredService<ServerMetrics>().Registry;
        var factory = Prometheus.Metrics.WithCustomRegistry(registry);
        var drift = new DriftMetrics(factory, services.GetRequiredService<Router>());
        var shadow = new ShadowMetrics(factory, services.GetRequiredService<ShadowQueue>());
        var scraping = new Lock();
        registry.AddBeforeCollectCallback(() =>
        {
            lock (scraping)
            {
                drift.Collect();
                shadow.Collect();
            }
        });
        routes.MapMetrics("/metrics", registry).RequireRole(Role.Predict);
    }
}

using Microsoft.AspNetCore.Routing;
using Serving.Lifecycle.Mlflow;
using Serving.Registry;
using Serving.Server.Bulk;
using Serving.Server.Routing;

namespace Serving.Server.Hosting;

/// <summary>
/// Prepares what scoring does not need, once the server is ready: the other routes, and EF. Together they take a
/// second or more, for which their first user would otherwise hold a thread of the pool. Then tries again to import
/// the versions that an earlier release kept without a model.
/// </summary>
internal sealed class WarmUp(Router router, BulkThreads bulk, EndpointDataSource routes, ModelRegistry registry)
    : BackgroundService
{
    // A load that hangs must not keep the others at the usual priority for ever.
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(10);

    // The first requests have code of their own to compile, and come first.
    private static readonly TimeSpan HeadStart = TimeSpan.FromMilliseconds(200);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await Task.WhenAny(router.Started, Task.Delay(LongestWait, stoppingToken));
        bulk.StartGivingWay();
        await Task.Delay(HeadStart, stoppingToken);
        await OwnThread.RunAsync(() => PrepareAsync(stoppingToken));
    }

    private async Task PrepareAsync(CancellationToken stopping)
    {
        _ = routes.Endpoints;
        try
        {
            var keptVersions = new KeptVersions(registry);
            foreach (var version in (await registry.Models.ListAsync(stopping)).SelectMany(model => model.Versions))
            {
                await keptVersions.ImportAgainAsync(version, stopping);
            }
        }
        catch (RegistryException)
        {
            // The registry's follower reports this.
        }
    }
}

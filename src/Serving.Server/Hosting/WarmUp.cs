using Microsoft.AspNetCore.Routing;
using Serving.Registry;
using Serving.Server.Bulk;
using Serving.Server.Routing;

namespace Serving.Server.Hosting;

/// <summary>
/// Prepares what scoring does not need, once the server is ready: the other routes, and EF. Together they take a
/// second or more, for which their first user would otherwise hold a thread of the pool.
/// </summary>
internal sealed class WarmUp(Router router, BulkThreads bulk, EndpointDataSource routes, ModelRegistry registry)
    : BackgroundService
{
    // The first requests have code of their own to compile, and come first.
    private static readonly TimeSpan HeadStart = TimeSpan.FromMilliseconds(200);

    private readonly TaskCompletionSource finished = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Task Finished => finished.Task;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await Task.WhenAny(router.Ready, Task.Delay(TimeSpan.FromSeconds(10), stoppingToken));
        bulk.StartGivingWay();
        await Task.Delay(HeadStart, stoppingToken);
        await OwnThread.RunAsync(() => PrepareAsync(stoppingToken));
        finished.SetResult();
    }

    private async Task<bool> PrepareAsync(CancellationToken stopping)
    {
        _ = routes.Endpoints;
        try
        {
            return await registry.Dispatcher.HasWorkAsync(stopping);
        }
        catch (RegistryException)
        {
            // The registry's follower reports this.
            return false;
        }
    }
}

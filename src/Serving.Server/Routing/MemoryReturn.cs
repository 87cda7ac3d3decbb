namespace Serving.Server.Routing;

/// <summary>
/// Gives the memory of unloaded versions back to the system. Scoring makes next to no garbage, so the collector would
/// otherwise have no cause to run.
/// </summary>
internal sealed class MemoryReturn(VersionPool pool) : BackgroundService
{
    // A loaded model takes about five times the size of its file.
    private const long LeastFileBytes = 8 << 20;

    // Only a collection that pauses every thread returns memory at once, and its pause grows with what stays.
    private const long MostBytesToPauseFor = 256 << 20;

    // Long enough for the requests that still use a version to end.
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(10);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Interval);
        var (returned, seen) = (0L, 0L);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            var unloaded = pool.UnloadedFileBytes;
            if (unloaded == seen && unloaded - returned >= LeastFileBytes)
            {
                returned = unloaded;
                await CollectAsync(timer, stoppingToken);
            }

            seen = unloaded;
        }
    }

    private static async Task CollectAsync(PeriodicTimer timer, CancellationToken stopping)
    {
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: false);
        await timer.WaitForNextTickAsync(stopping);
        if (GC.GetTotalMemory(forceFullCollection: false) <= MostBytesToPauseFor)
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }
}

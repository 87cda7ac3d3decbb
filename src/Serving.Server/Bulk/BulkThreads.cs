namespace Serving.Server.Bulk;

/// <summary>
/// Where long computations run: large batches and loads. These threads are not the pool's, so small requests
/// never queue behind them, and they give up their cores to any other thread that wakes.
/// </summary>
internal sealed class BulkThreads : IDisposable
{
    private readonly DedicatedThreads workers;

    // On Linux a new thread inherits its maker's priority for good, and whoever queues work for the pool may be the
    // one to make it a thread. So results return by way of a thread that has the usual priority.
    private readonly DedicatedThreads courier = new("Bulk courier", mostThreads: 1, beforeTask: null);

    private volatile bool givesWay;

    public BulkThreads()
    {
        // More than the cores, so that a batch of a thousand rows need not wait for those of a million to end.
        workers = new DedicatedThreads("Bulk", 4 * Environment.ProcessorCount, SetPriority);
        courier.StartThread();
    }

    /// <summary>For work on a bulk thread to spread itself over the cores.</summary>
    public TaskScheduler Scheduler => workers;

    /// <summary>Lowers the threads' priority. Until the server is ready, nothing matters more than its loads.</summary>
    public void StartGivingWay() => givesWay = true;

    /// <param name="work">It may neither do I/O nor queue work for the thread pool.</param>
    public Task<T> RunAsync<T>(Func<T> work)
    {
        var outcome = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        var task = new Task<T>(work, TaskCreationOptions.DenyChildAttach);
        task.ContinueWith(outcome.SetFromTask, courier);
        task.Start(workers);
        return outcome.Task;
    }

    public void Dispose()
    {
        workers.Dispose();
        courier.Dispose();
    }

    private void SetPriority()
    {
        if (givesWay)
        {
            Priority.LowerThisThread();
        }
    }
}

namespace Serving.Server.Bulk;

/// <summary>
/// Where long computations run: large batches and loads. These threads are not the pool's, so small requests
/// never queue behind them, and they give up their cores to any other thread that wakes.
/// </summary>
internal sealed class BulkThreads : IDisposable
{
    [ThreadStatic]
    private static Share? currentShare;

    private readonly DedicatedThreads helpers;
    private readonly DedicatedThreads loads;
    private readonly Turns turns = new(Environment.ProcessorCount);

    // On Linux a new thread inherits its maker's priority for good, and whoever queues work for the pool may be the
    // one to make it a thread. So results return by way of a thread that has the usual priority.
    private readonly DedicatedThreads courier = new("Bulk courier", mostThreads: 1, beforeTask: null);

    private volatile bool givesWay;

    public BulkThreads(ServerOptions options)
    {
        // One for each request that is admitted, and for a shadow's, so that none waits for another to end.
        Requests = new DedicatedThreads("Bulk", options.MaxLargeRequests + 1, SetPriority);
        helpers = new DedicatedThreads("Bulk helper", Environment.ProcessorCount, SetPriority);
        loads = new DedicatedThreads("Bulk load", 4 * Environment.ProcessorCount, SetPriority);
        courier.StartThread();
    }

    public DedicatedThreads Requests { get; }

    /// <summary>For work on a bulk thread to spread itself over the cores.</summary>
    public TaskScheduler Scheduler => helpers;

    /// <summary>Lowers the threads' priority. Until the server is ready, nothing matters more than its loads.</summary>
    public void StartGivingWay() => givesWay = true;

    /// <param name="model">Whose share of the cores the work draws on.</param>
    /// <param name="work">It may neither do I/O nor queue work for the thread pool.</param>
    public Task<T> RunAsync<T>(string model, Func<T> work) => Start(Requests, () =>
    {
        currentShare = new Share(model);
        return work();
    });

    /// <summary>As <see cref="RunAsync"/>, but it waits for no request and takes no turns.</summary>
    public Task<T> LoadAsync<T>(Func<T> work) => Start(loads, work);

    /// <summary>Runs the parts of the calling thread's request, each in its turn.</summary>
    public void RunParts(int parts, ParallelOptions options, Action<int> work)
    {
        if (currentShare is not { } share)
        {
            Parallel.For(0, parts, options, work);
            return;
        }

        // A part that spread itself in turn would wait for a core while it held one.
        currentShare = null;
        RunInTurns(share, parts, options, work);
        currentShare = share;
    }

    public void Dispose() => Array.ForEach([Requests, helpers, loads, courier], threads => threads.Dispose());

    // A thread takes a part only once it has its turn, so that no part lies with a thread that waits.
    private void RunInTurns(Share share, int parts, ParallelOptions options, Action<int> work)
    {
        var taken = 0;
        Parallel.For(0, Math.Min(parts, options.MaxDegreeOfParallelism), options, _ =>
        {
            using var turn = Volatile.Read(ref taken) < parts ? turns.Take(share) : null;
            while (Interlocked.Increment(ref taken) - 1 is var part && part < parts)
            {
                options.CancellationToken.ThrowIfCancellationRequested();
                work(part);
                if (Volatile.Read(ref taken) < parts)
                {
                    turn!.GiveWay();
                }
            }
        });
    }

    private Task<T> Start<T>(DedicatedThreads threads, Func<T> work)
    {
        var outcome = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        var task = new Task<T>(work, TaskCreationOptions.DenyChildAttach);
        task.ContinueWith(outcome.SetFromTask, courier);
        task.Start(threads);
        return outcome.Task;
    }

    private void SetPriority()
    {
        if (givesWay)
        {
            Priority.LowerThisThread();
        }
    }
}

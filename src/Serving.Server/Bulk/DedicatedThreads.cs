namespace Serving.Server.Bulk;

/// <summary>Runs tasks in order on threads of its own, starting one when a task would otherwise wait.</summary>
/// <param name="beforeTask">Called on the thread that is about to run a task.</param>
internal sealed class DedicatedThreads(string name, int mostThreads, Action? beforeTask) : TaskScheduler, IDisposable
{
    [ThreadStatic]
    private static bool isDedicated;

    private readonly Queue<Task> queue = new();
    private int threads;
    private int idleThreads;
    private bool isDisposed;

    public override int MaximumConcurrencyLevel => mostThreads;

    /// <summary>The tasks that no thread has taken yet.</summary>
    public int WaitingTasks
    {
        get
        {
            lock (queue)
            {
                return queue.Count;
            }
        }
    }

    public void StartThread()
    {
        lock (queue)
        {
            new Thread(Work) { Name = name, IsBackground = true }.UnsafeStart();
            threads++;
        }
    }

    /// <summary>Lets each thread end once it finds nothing to do. A task that comes later still runs.</summary>
    public void Dispose()
    {
        lock (queue)
        {
            isDisposed = true;
            Monitor.PulseAll(queue);
        }
    }

    protected override void QueueTask(Task task)
    {
        lock (queue)
        {
            queue.Enqueue(task);
            if (queue.Count > idleThreads && threads < mostThreads)
            {
                StartThread();
            }

            Monitor.Pulse(queue);
        }
    }

    // A thread that waits for tasks of its own runs them itself, so that all cannot be waiting at once.
    protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) =>
        isDedicated && TryExecuteTask(task);

    protected override IEnumerable<Task>? GetScheduledTasks() => null;

    private void Work()
    {
        isDedicated = true;
        while (RunNext())
        {
        }
    }

    // A method of its own, so that an idle thread does not keep its last task, and that task's memory, alive.
    private bool RunNext()
    {
        Task? task;
        lock (queue)
        {
            while (!queue.TryDequeue(out task))
            {
                if (isDisposed)
                {
                    threads--;
                    return false;
                }

                idleThreads++;
                Monitor.Wait(queue);
                idleThreads--;
            }
        }

        beforeTask?.Invoke();
        TryExecuteTask(task);
        return true;
    }
}

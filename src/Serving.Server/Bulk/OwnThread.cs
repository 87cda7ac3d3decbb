namespace Serving.Server.Bulk;

internal static class OwnThread
{
    /// <summary>Runs the work on a new thread of the usual priority, until it first waits.</summary>
    public static Task<T> RunAsync<T>(Func<Task<T>> work) => Task.Factory
        .StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)
        .Unwrap();
}

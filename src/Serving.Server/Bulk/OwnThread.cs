namespace Serving.Server.Bulk;

/// <summary>Runs work on a new thread of the usual priority, until it first waits.</summary>
internal static class OwnThread
{
    public static Task RunAsync(Func<Task> work) => Start(work).Unwrap();

    public static Task<T> RunAsync<T>(Func<Task<T>> work) => Start(work).Unwrap();

    private static Task<T> Start<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
}

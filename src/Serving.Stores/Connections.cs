using System.Collections.Concurrent;
using System.Diagnostics;

namespace Serving.Stores;

/// <summary>Lends out signed-in connections, each to one call at a time.</summary>
internal sealed class Connections<T>(Func<CancellationToken, Task<T>> connect) : IDisposable
    where T : IDisposable
{
    // Servers and firewalls drop an idle connection, often without a word.
    private static readonly TimeSpan LongestIdle = TimeSpan.FromSeconds(20);

    private readonly ConcurrentStack<(T Connection, long Since)> idle = new();

    public Task UseAsync(Func<T, Task> use, CancellationToken cancellation) => UseAsync(
        async connection =>
        {
            await use(connection);
            return true;
        },
        cancellation);

    public async Task<TResult> UseAsync<TResult>(Func<T, Task<TResult>> use, CancellationToken cancellation)
    {
        var connection = await BorrowAsync(cancellation);
        try
        {
            var result = await use(connection);
            idle.Push((connection, Stopwatch.GetTimestamp()));
            return result;
        }
        catch
        {
            // Whatever broke this one has probably broken the others.
            Close(connection);
            Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        while (idle.TryPop(out var entry))
        {
            Close(entry.Connection);
        }
    }

    // Saying goodbye to a server that has stopped answering can block.
    private static void Close(T connection) => _ = Task.Run(connection.Dispose);

    private async Task<T> BorrowAsync(CancellationToken cancellation)
    {
        while (idle.TryPop(out var entry))
        {
            if (Stopwatch.GetElapsedTime(entry.Since) < LongestIdle)
            {
                return entry.Connection;
            }

            Close(entry.Connection);
        }

        return await connect(cancellation);
    }
}

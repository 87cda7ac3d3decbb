using System.Data.Common;
using Microsoft.EntityFrameworkCore;

namespace Serving.Registry.Database;

/// <summary>
/// Runs each piece of work in a transaction and a context of its own. While the database is busy the work is run
/// again from the start, so it must have no effect outside the context.
/// </summary>
internal sealed class RegistryDatabase(DatabaseProvider provider) : IDisposable
{
    private readonly Retries busyRetries = new(provider.IsBusy, mostRetries: 20, backsOff: false);

    // This process's writers queue here, rather than each blocking a thread on the database's lock.
    private readonly SemaphoreSlim writer = new(1);

    // Writes that no server follows, such as metrics, queue here first. So a promotion waits for one of them at most.
    private readonly SemaphoreSlim logWriter = new(1);

    public DatabaseProvider Provider => provider;

    public Task MigrateAsync(CancellationToken cancellation) =>
        RetryAsync(() => new Migrator(provider).MigrateAsync(cancellation), cancellation);

    /// <summary>All of the work's queries see the database as it was at one moment.</summary>
    public Task<T> ReadAsync<T>(Func<RegistryContext, Task<T>> work, CancellationToken cancellation) =>
        RetryAsync(() => TransactAsync(work, Access.Read, cancellation), cancellation);

    /// <summary>As <see cref="ReadAsync"/>, for plain SQL. It does not wait for EF to start.</summary>
    public Task<T> QueryAsync<T>(Func<DbTransaction, T> query, CancellationToken cancellation) => RetryAsync(
        async () =>
        {
            await using var transaction = await provider.BeginAsync(Access.PlainRead, cancellation);
            return query(transaction.Inner);
        },
        cancellation);

    /// <summary>Saves and commits what the work changed. No other writer runs meanwhile, in any process.</summary>
    public async Task<T> WriteAsync<T>(Func<RegistryContext, Task<T>> work, CancellationToken cancellation)
    {
        await logWriter.WaitAsync(cancellation);
        try
        {
            return await WriteNextAsync(work, cancellation);
        }
        finally
        {
            logWriter.Release();
        }
    }

    /// <summary>A write that servers must follow: if the work changes anything, the revision grows.</summary>
    public Task<T> ReviseAsync<T>(Func<RegistryContext, Task<T>> work, CancellationToken cancellation) =>
        WriteNextAsync(
            async context =>
            {
                var revision = await context.Revision.SingleAsync(cancellation);
                var result = await work(context);
                if (context.ChangeTracker.HasChanges())
                {
                    revision.Number++;
                }

                return result;
            },
            cancellation);

    public void Dispose()
    {
        provider.Dispose();
        writer.Dispose();
        logWriter.Dispose();
    }

    private async Task<T> WriteNextAsync<T>(Func<RegistryContext, Task<T>> work, CancellationToken cancellation)
    {
        await writer.WaitAsync(cancellation);
        try
        {
            return await RetryAsync(() => TransactAsync(work, Access.Write, cancellation), cancellation);
        }
        finally
        {
            writer.Release();
        }
    }

    private async Task<T> TransactAsync<T>(
        Func<RegistryContext, Task<T>> work, Access access, CancellationToken cancellation)
    {
        await using var transaction = await provider.BeginAsync(access, cancellation);
        await using var context = provider.CreateContext(transaction.Connection);
        await context.Database.UseTransactionAsync(transaction.Inner, cancellation);
        var result = await work(context);
        if (access == Access.Write)
        {
            await context.SaveChangesAsync(cancellation);
            await transaction.Inner.CommitAsync(CancellationToken.None);
        }

        return result;
    }

    private async Task<T> RetryAsync<T>(Func<Task<T>> attempt, CancellationToken cancellation)
    {
        try
        {
            return await busyRetries.RunAsync(attempt, cancellation);
        }
        catch (Exception error) when (
            error is not (RegistryException or OperationCanceledException) && provider.Explain(error) is { } failure)
        {
            throw failure;
        }
    }
}

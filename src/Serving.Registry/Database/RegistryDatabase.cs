using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database.Sqlite;

namespace Serving.Registry.Database;

/// <summary>
/// Runs each piece of work in a transaction and a context of its own. While the database is busy the work is run
/// again from the start, so it must have no effect outside the context.
/// </summary>
internal sealed class RegistryDatabase(SqliteProvider provider) : IDisposable
{
    private static readonly Retries BusyRetries = new(SqliteProvider.IsBusy, mostRetries: 20, backsOff: false);

    // This process's writers queue here, rather than each blocking a thread on the database's lock.
    private readonly SemaphoreSlim writer = new(1);

    public Task MigrateAsync(CancellationToken cancellation) =>
        RetryAsync(() => Task.FromResult(SqliteMigrator.Migrate(provider)), cancellation);

    /// <summary>All of the work's queries see the database as it was at one moment.</summary>
    public Task<T> ReadAsync<T>(Func<RegistryContext, Task<T>> work, CancellationToken cancellation) =>
        RetryAsync(() => TransactAsync(work, writes: false, cancellation), cancellation);

    /// <summary>As <see cref="ReadAsync"/>, for plain SQL. It does not wait for EF to start.</summary>
    public Task<T> QueryAsync<T>(Func<DbTransaction, T> query, CancellationToken cancellation) => RetryAsync(
        () =>
        {
            using var connection = provider.Connect();
            using var transaction = SqliteProvider.Begin(connection, writes: false);
            return Task.FromResult(query(transaction));
        },
        cancellation);

    /// <summary>Saves and commits what the work changed. No other writer runs meanwhile, in any process.</summary>
    public async Task<T> WriteAsync<T>(Func<RegistryContext, Task<T>> work, CancellationToken cancellation)
    {
        await writer.WaitAsync(cancellation);
        try
        {
            return await RetryAsync(() => TransactAsync(work, writes: true, cancellation), cancellation);
        }
        finally
        {
            writer.Release();
        }
    }

    /// <summary>A write that servers must follow: if the work changes anything, the revision grows.</summary>
    public Task<T> ReviseAsync<T>(Func<RegistryContext, Task<T>> work, CancellationToken cancellation) =>
        WriteAsync(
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
        provider.CloseConnections();
        writer.Dispose();
    }

    private async Task<T> TransactAsync<T>(
        Func<RegistryContext, Task<T>> work, bool writes, CancellationToken cancellation)
    {
        await using var connection = provider.Connect();
        SqliteProvider.UseStandardTextRules(connection);
        await using var transaction = SqliteProvider.Begin(connection, writes);
        await using var context = SqliteProvider.CreateContext(connection);
        await context.Database.UseTransactionAsync(transaction, cancellation);
        var result = await work(context);
        if (writes)
        {
            await context.SaveChangesAsync(cancellation);
            await transaction.CommitAsync(CancellationToken.None);
        }

        return result;
    }

    private async Task<T> RetryAsync<T>(Func<Task<T>> attempt, CancellationToken cancellation)
    {
        try
        {
            return await BusyRetries.RunAsync(attempt, cancellation);
        }
        catch (Exception error) when (error.GetBaseException() is DbException cause)
        {
            throw provider.Explain(cause);
        }
    }
}

using System.Data.Common;
using System.Reflection;
using Microsoft.EntityFrameworkCore.Infrastructure;
using Microsoft.EntityFrameworkCore.Migrations;

namespace Serving.Registry.Database;

/// <summary>
/// Applies the pending migrations in one transaction. On SQLite EF's own Migrate() takes its lock by inserting a row,
/// which a killed process leaves behind for the next to wait on for ever. A transaction's lock ends with its process.
/// </summary>
internal sealed class Migrator(DatabaseProvider provider)
{
    private const string History = HistoryRepository.DefaultTableName;

    // Read from the attributes, so that opening an up-to-date home does not wait for EF to start.
    private readonly string[] known =
        [.. provider.MigrationTypes.Select(type => type.GetCustomAttribute<MigrationAttribute>()!.Id)];

    /// <returns>Whether this call changed the schema.</returns>
    public async Task<bool> MigrateAsync(CancellationToken cancellation)
    {
        bool isPending;
        await using (var reading = await provider.BeginAsync(Access.PlainRead, cancellation))
        {
            isPending = ReadApplied(reading.Inner).Count < known.Length;
        }

        provider.Prepare();
        return isPending && await ApplyPendingAsync(cancellation);
    }

    private async Task<bool> ApplyPendingAsync(CancellationToken cancellation)
    {
        await using var transaction = await provider.BeginAsync(Access.Migrate, cancellation);
        var applied = ReadApplied(transaction.Inner);
        if (applied.Count == known.Length)
        {
            return false;
        }

        await using var context = provider.CreateContext(transaction.Connection);
        transaction.Inner.Execute(context.GetService<IMigrator>().GenerateScript(
            fromMigration: applied.LastOrDefault(), options: MigrationsSqlGenerationOptions.NoTransactions));
        await transaction.Inner.CommitAsync(CancellationToken.None);
        return true;
    }

    private List<string> ReadApplied(DbTransaction transaction)
    {
        var applied = provider.HasTable(transaction, History)
            ? transaction.Query($"""SELECT "MigrationId" FROM "{History}" ORDER BY 1""", row => row.GetString(0))
            : [];
        return applied.Except(known).FirstOrDefault() is { } unknown
            ? throw RegistryException.Conflict(
                $"{provider.Name} was written by a newer release of Serving (it has the migration " +
                $"{Wording.Quote(unknown)}). Upgrade Serving, or use another home. Nothing was changed.")
            : applied;
    }
}

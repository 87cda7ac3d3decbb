using System.Data.Common;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using static SQLitePCL.raw;

namespace Serving.Registry.Database.Sqlite;

internal sealed class SqliteProvider(string path) : DatabaseProvider
{
    private readonly string connectionString =
        new SqliteConnectionStringBuilder { DataSource = path, DefaultTimeout = 1 }.ToString();

    public override string Name => path;

    public override IReadOnlyList<Type> MigrationTypes => [typeof(Migrations.Initial)];

    public static void Execute(SqliteConnection connection, string sql)
    {
        using var command = connection.CreateCommand();
        command.CommandText = sql;
        command.ExecuteNonQuery();
    }

    public override Task<Transaction> BeginAsync(Access access, CancellationToken cancellation)
    {
        var connection = new SqliteConnection(connectionString);
        try
        {
            connection.Open();
            Configure(connection, access);
            var transaction = connection.BeginTransaction(deferred: access is Access.PlainRead or Access.Read);
            return Task.FromResult(new Transaction(connection, transaction));
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    public override RegistryContext CreateContext(DbConnection connection) => new(
        new DbContextOptionsBuilder<RegistryContext>()
            .UseSqlite(connection, sqlite => sqlite.UseQuerySplittingBehavior(QuerySplittingBehavior.SplitQuery))
            .Options);

    public override bool HasTable(DbTransaction transaction, string name) =>
        transaction.Query($"SELECT name FROM sqlite_master WHERE name = '{name}'", _ => true).Count > 0;

    public override void Prepare()
    {
        using var connection = new SqliteConnection(connectionString);
        connection.Open();
        Execute(connection, "PRAGMA journal_mode=WAL");
    }

    public override bool IsBusy(Exception error) =>
        error.GetBaseException() is SqliteException { SqliteErrorCode: SQLITE_BUSY or SQLITE_LOCKED };

    public override RegistryException? Explain(Exception error)
    {
        if (error.GetBaseException() is not SqliteException cause)
        {
            return null;
        }

        var (kind, advice) = cause.SqliteErrorCode switch
        {
            SQLITE_BUSY or SQLITE_LOCKED => (RegistryFailure.Unavailable, "Another process holds it; try again."),
            SQLITE_CORRUPT or SQLITE_NOTADB => (RegistryFailure.Damaged, "It is damaged; restore it from a backup."),
            _ => (RegistryFailure.Unavailable, "Check the home folder's free space and permissions."),
        };
        return new RegistryException(kind, $"Cannot use the database {path}. {cause.Message} {advice}", cause);
    }

    public override void Dispose()
    {
        using var connection = new SqliteConnection(connectionString);
        SqliteConnection.ClearPool(connection);
    }

    private static void Configure(SqliteConnection connection, Access access)
    {
        // SQLite's own wait for a lock starts at a millisecond; the driver's sleeps 150 at a time.
        Execute(connection, "PRAGMA busy_timeout=1000");

        // To alter a table SQLite copies and drops it, which would cascade if foreign keys were on.
        Execute(connection, $"PRAGMA synchronous=FULL; PRAGMA foreign_keys={access != Access.Migrate}");

        // In kilobytes. A search of many runs visits their metrics at random, and the default is 2,000.
        Execute(connection, "PRAGMA cache_size=-32000");
        if (access != Access.PlainRead)
        {
            // As in other databases. SQLite's LIKE ignores case, and its lower() knows only ASCII.
            Execute(connection, "PRAGMA case_sensitive_like=ON");
            connection.CreateFunction("lower", (string? text) => text?.ToLowerInvariant(), isDeterministic: true);
        }
    }

    /// <summary>Found and called by dotnet-ef.</summary>
    public sealed class DesignTimeFactory : IDesignTimeDbContextFactory<RegistryContext>
    {
        public RegistryContext CreateDbContext(string[] args)
        {
            using var provider = new SqliteProvider("");
            return provider.CreateContext(new SqliteConnection());
        }
    }
}

using System.Data.Common;
using Microsoft.Data.Sqlite;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using static SQLitePCL.raw;

namespace Serving.Registry.Database.Sqlite;

/// <summary>Connections, locking and error codes. Only this folder knows that the database is SQLite.</summary>
internal sealed class SqliteProvider(string path)
{
    private readonly string connectionString =
        new SqliteConnectionStringBuilder { DataSource = path, DefaultTimeout = 1 }.ToString();

    public string Path => path;

    public SqliteConnection Connect(bool foreignKeys = true)
    {
        var connection = new SqliteConnection(connectionString);
        try
        {
            connection.Open();

            // SQLite's own wait for a lock starts at a millisecond; the driver's sleeps 150 at a time.
            Execute(connection, "PRAGMA busy_timeout=1000");
            Execute(connection, $"PRAGMA synchronous=FULL; PRAGMA foreign_keys={foreignKeys}");

            // In kilobytes. A search of many runs visits their metrics at random, and the default is 2,000.
            Execute(connection, "PRAGMA cache_size=-32000");
            return connection;
        }
        catch
        {
            connection.Dispose();
            throw;
        }
    }

    /// <summary>As in other databases. SQLite's LIKE ignores case, and its lower() knows only ASCII.</summary>
    public static void UseStandardTextRules(SqliteConnection connection)
    {
        Execute(connection, "PRAGMA case_sensitive_like=ON");
        connection.CreateFunction("lower", (string? text) => text?.ToLowerInvariant(), isDeterministic: true);
    }

    /// <summary>A writer takes the lock at once, so what it reads still holds when it commits.</summary>
    public static SqliteTransaction Begin(SqliteConnection connection, bool writes) =>
        connection.BeginTransaction(deferred: !writes);

    public static RegistryContext CreateContext(SqliteConnection connection) => new(
        new DbContextOptionsBuilder<RegistryContext>()
            .UseSqlite(connection, sqlite => sqlite.UseQuerySplittingBehavior(QuerySplittingBehavior.SplitQuery))
            .Options);

    public static void Execute(SqliteConnection connection, string sql)
    {
        using var command = connection.CreateCommand();
        command.CommandText = sql;
        command.ExecuteNonQuery();
    }

    public static bool IsBusy(Exception error) =>
        error.GetBaseException() is SqliteException { SqliteErrorCode: SQLITE_BUSY or SQLITE_LOCKED };

    public RegistryException Explain(DbException error)
    {
        var (kind, advice) = (error as SqliteException)?.SqliteErrorCode switch
        {
            SQLITE_BUSY or SQLITE_LOCKED => (RegistryFailure.Unavailable, "Another process holds it; try again."),
            SQLITE_CORRUPT or SQLITE_NOTADB => (RegistryFailure.Damaged, "It is damaged; restore it from a backup."),
            _ => (RegistryFailure.Unavailable, "Check the home folder's free space and permissions."),
        };
        return new RegistryException(kind, $"Cannot use the database {path}. {error.Message} {advice}", error);
    }

    public void CloseConnections()
    {
        using var connection = new SqliteConnection(connectionString);
        SqliteConnection.ClearPool(connection);
    }

    /// <summary>Found and called by dotnet-ef.</summary>
    public sealed class DesignTimeFactory : IDesignTimeDbContextFactory<RegistryContext>
    {
        public RegistryContext CreateDbContext(string[] args) => CreateContext(new SqliteConnection());
    }
}

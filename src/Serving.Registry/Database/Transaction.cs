using System.Data.Common;

namespace Serving.Registry.Database;

/// <summary>A transaction with the connection that it owns. It is rolled back unless it was committed.</summary>
internal sealed class Transaction(DbConnection connection, DbTransaction inner) : IAsyncDisposable
{
    public DbConnection Connection => connection;

    public DbTransaction Inner => inner;

    public async ValueTask DisposeAsync()
    {
        await using (connection)
        {
            await inner.DisposeAsync();
        }
    }
}

internal static class Commands
{
    public static DbCommand Command(this DbTransaction transaction, string sql)
    {
        var command = transaction.Connection!.CreateCommand();
        (command.Transaction, command.CommandText) = (transaction, sql);
        return command;
    }

    public static void Execute(this DbTransaction transaction, string sql)
    {
        using var command = transaction.Command(sql);
        command.ExecuteNonQuery();
    }

    public static List<T> Query<T>(this DbTransaction transaction, string sql, Func<DbDataReader, T> convert)
    {
        using var command = transaction.Command(sql);
        using var reader = command.ExecuteReader();
        List<T> rows = [];
        while (reader.Read())
        {
            rows.Add(convert(reader));
        }

        return rows;
    }
}

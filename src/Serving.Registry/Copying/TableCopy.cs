using System.Data.Common;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Metadata;
using Serving.Registry.Database;

namespace Serving.Registry.Copying;

/// <summary>The number of a table's rows, and a digest of them that does not depend on their order.</summary>
internal readonly record struct TableDigest(long Rows, UInt128 Sum);

/// <summary>Moves one table's rows between any two databases, going by EF's model so that no column is left.</summary>
internal sealed class TableCopy(ITable table)
{
    private const int RowsAtOnce = 25;

    private readonly IColumn[] columns = [.. table.Columns];

    public string Name => table.Name;

    private string Quoted => $"\"{table.Name}\"";

    private string ColumnList => string.Join(", ", columns.Select(column => $"\"{column.Name}\""));

    /// <summary>Every table, each after those that it refers to.</summary>
    public static List<TableCopy> InOrder(RegistryContext context)
    {
        var tables = context.Model.GetRelationalModel().Tables;
        return [.. tables.OrderBy(Depth).Select(table => new TableCopy(table))];
    }

    public TableDigest Digest(DbTransaction transaction) => Rows(transaction).Aggregate(
        default(TableDigest), (digest, row) => new(digest.Rows + 1, digest.Sum + Hash(row)));

    public void Clear(DbTransaction transaction) => transaction.Execute($"DELETE FROM {Quoted}");

    public void Copy(DbTransaction source, DbTransaction target, DatabaseProvider provider, CancellationToken stop)
    {
        foreach (var rows in Rows(source).Chunk(RowsAtOnce))
        {
            stop.ThrowIfCancellationRequested();
            Array.ForEach(rows, row => RequireFit(row, provider));
            Insert(target, rows);
        }

        foreach (var column in columns.Where(IsGenerated))
        {
            provider.SkipUsedKeys(target, table.Name, column.Name);
        }
    }

    private static int Depth(ITable table) =>
        table.ForeignKeyConstraints.Select(key => 1 + Depth(key.PrincipalTable)).DefaultIfEmpty().Max();

    private static bool IsGenerated(IColumn column) =>
        column.PropertyMappings.Any(mapping => mapping.Property.ValueGenerated == ValueGenerated.OnAdd);

    // SQLite has one type for whole numbers and booleans, and no negative zero.
    private static object Read(DbDataReader row, int index, Type type) => row.GetValue(index) switch
    {
        DBNull absent => absent,
        double real => real + 0.0,
        var value => Convert.ChangeType(value, Nullable.GetUnderlyingType(type) ?? type, CultureInfo.InvariantCulture),
    };

    private static UInt128 Hash(object[] row)
    {
        var cells = row.Select(cell => cell switch
        {
            DBNull => "-",
            byte[] bytes => $"{bytes.Length}:{Convert.ToHexString(bytes)}",
            string text => $"{text.Length}:{text}",
            _ => Convert.ToString(cell, CultureInfo.InvariantCulture),
        });
        return BitConverter.ToUInt128(SHA256.HashData(MemoryMarshal.AsBytes(string.Join(',', cells).AsSpan())));
    }

    private IEnumerable<object[]> Rows(DbTransaction transaction)
    {
        using var command = transaction.Command($"SELECT {ColumnList} FROM {Quoted}");
        using var reader = command.ExecuteReader();
        while (reader.Read())
        {
            yield return [.. columns.Select((column, index) => Read(reader, index, column.ProviderClrType))];
        }
    }

    private void RequireFit(object[] row, DatabaseProvider provider)
    {
        if (!provider.HoldsNul && row.OfType<string>().Any(text => text.Contains('\0')))
        {
            var key = table.PrimaryKey!.Columns.Select(column => $"{row[Array.IndexOf(columns, column)]}");
            throw RegistryException.Invalid(
                $"The row {string.Join(", ", key.Select(Wording.Quote))} of the table {Name} has a NUL in its text, " +
                "which the new database cannot hold. Change or delete that, and copy again.");
        }
    }

    private void Insert(DbTransaction target, object[][] rows)
    {
        using var command = target.Command("");
        string Parameter(object value)
        {
            var parameter = command.CreateParameter();
            (parameter.ParameterName, parameter.Value) = ($"@p{command.Parameters.Count}", value);
            command.Parameters.Add(parameter);
            return parameter.ParameterName;
        }

        var values = string.Join(", ", rows.Select(row => $"({string.Join(", ", row.Select(Parameter))})"));
        command.CommandText = $"INSERT INTO {Quoted} ({ColumnList}) VALUES {values}";
        command.ExecuteNonQuery();
    }
}

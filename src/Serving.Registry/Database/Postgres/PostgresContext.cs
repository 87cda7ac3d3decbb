using System.Data.Common;
using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Design;
using Microsoft.EntityFrameworkCore.Query.SqlExpressions;
using Npgsql;

namespace Serving.Registry.Database.Postgres;

/// <summary>The schema on PostgreSQL, whose migrations belong to this class.</summary>
internal sealed class PostgresContext(DbConnection connection) : RegistryContext(
    new DbContextOptionsBuilder<PostgresContext>()
        .UseNpgsql(connection, postgres => postgres.UseQuerySplittingBehavior(QuerySplittingBehavior.SplitQuery))
        .Options)
{
    // Text sorts by code point, as in SQLite, whatever the database's locale. The ranges of FilesBelow rely on it.
    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder)
    {
        base.ConfigureConventions(configurationBuilder);
        configurationBuilder.Properties<string>().UseCollation("C");
    }

    // Under that collation only ASCII letters have a case.
    protected override SqlExpression WithUnicodeRules(SqlExpression text) => new CollateExpression(text, "und-x-icu");

    /// <summary>Found and called by dotnet-ef.</summary>
    public sealed class DesignTimeFactory : IDesignTimeDbContextFactory<PostgresContext>
    {
        public PostgresContext CreateDbContext(string[] args) => new(new NpgsqlConnection());
    }
}

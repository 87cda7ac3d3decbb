using Microsoft.EntityFrameworkCore;
using Microsoft.EntityFrameworkCore.Query.SqlExpressions;

namespace Serving.Registry.Database;

/// <summary>The schema, for any provider. Times are milliseconds since 1970, as in MLflow.</summary>
internal class RegistryContext(DbContextOptions options) : DbContext(options)
{
    public DbSet<RevisionRow> Revision => Set<RevisionRow>();

    public DbSet<ExperimentRow> Experiments => Set<ExperimentRow>();

    public DbSet<RunRow> Runs => Set<RunRow>();

    public DbSet<MetricRow> Metrics => Set<MetricRow>();

    public DbSet<LoggedModelRow> LoggedModels => Set<LoggedModelRow>();

    public DbSet<LoggedModelMetricRow> LoggedModelMetrics => Set<LoggedModelMetricRow>();

    public DbSet<FileRow> Files => Set<FileRow>();

    public DbSet<ModelRow> Models => Set<ModelRow>();

    public DbSet<ChangeRow> Changes => Set<ChangeRow>();

    public DbSet<TokenRow> Tokens => Set<TokenRow>();

    public DbSet<JobRow> Jobs => Set<JobRow>();

    public DbSet<TrialOfferRow> TrialOffers => Set<TrialOfferRow>();

    /// <summary>For queries: the text in lower case, in any alphabet.</summary>
    public static string? Lower(string? text) => throw new NotSupportedException("Only the database runs this.");

    protected virtual SqlExpression WithUnicodeRules(SqlExpression text) => text;

    protected override void ConfigureConventions(ModelConfigurationBuilder configurationBuilder)
    {
        configurationBuilder.Properties<Enum>().HaveConversion<string>();
        configurationBuilder.Properties<DateTimeOffset>().HaveConversion<Timestamps.Converter>();
    }

    protected override void OnModelCreating(ModelBuilder modelBuilder)
    {
        modelBuilder.Entity<RevisionRow>().HasData(new RevisionRow { Id = 1 });
        modelBuilder.Entity<ExperimentRow>().HasData(new ExperimentRow { Id = 0, Name = ExperimentStore.DefaultName });
        modelBuilder.Entity<MetricRow>().HasOne<RunRow>().WithMany().HasForeignKey(metric => metric.RunId);
        modelBuilder.Entity<VersionRow>().HasOne<RunRow>().WithMany().HasForeignKey(version => version.RunId);
        modelBuilder.HasDbFunction(() => Lower(null)).HasTranslation(arguments => new SqlFunctionExpression(
            "lower", [WithUnicodeRules(arguments[0])], true, [false], typeof(string), arguments[0].TypeMapping));
    }
}

/// <summary>The table's only row.</summary>
internal sealed class RevisionRow
{
    public int Id { get; init; }

    public long Number { get; set; }

    /// <summary>What marks this database in its artifact store. Null until it needs one, and never copied.</summary>
    public string? Identity { get; set; }
}

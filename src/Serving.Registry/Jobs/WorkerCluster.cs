using System.Data.Common;
using Serving.Registry.Database;
using Serving.Registry.Database.Postgres;

namespace Serving.Registry;

/// <summary>The workers of a PostgreSQL registry. Quartz tracks them, in tables beside the registry's.</summary>
public sealed class WorkerCluster
{
    /// <summary>How often a worker records that it is alive.</summary>
    public static readonly TimeSpan CheckInInterval = TimeSpan.FromSeconds(2);

    /// <summary>A worker that has not done so for this long counts as dead.</summary>
    public static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(10);

    private const string CheckIns = "qrtz_scheduler_state";

    private readonly RegistryDatabase database;

    internal WorkerCluster(RegistryDatabase database) => this.database = database;

    /// <summary>How Quartz reaches the database at <see cref="RegistryLocation.Database"/>.</summary>
    public static string ConnectionString(string address)
    {
        var settings = PostgresAddress.Parse(address);

        // A worker that freezes, or whose network is cut, must not hold Quartz's lock for long.
        settings.Options = $"-c idle_in_transaction_session_timeout=15s {settings.Options}".Trim();
        return settings.ConnectionString;
    }

    public Task<int> CountAliveAsync(CancellationToken cancellation = default) =>
        database.QueryAsync(CountAlive, cancellation);

    /// <summary>How many workers are alive and have no job of their own.</summary>
    public Task<int> CountIdleAsync() => database.QueryAsync(
        transaction => Math.Max(0, CountAlive(transaction) - PlainSql.CountRunningJobs(transaction)),
        CancellationToken.None);

    // The first worker creates the table. Quartz's times are .NET's ticks.
    private int CountAlive(DbTransaction transaction)
    {
        var since = (DateTimeOffset.UtcNow - LongestSilence).UtcTicks;
        return database.Provider.HasTable(transaction, CheckIns)
            ? transaction.Query($"SELECT 1 FROM {CheckIns} WHERE last_checkin_time > {since}", _ => true).Count
            : 0;
    }
}

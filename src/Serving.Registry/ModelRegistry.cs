using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Serving.Registry.Database;
using Serving.Registry.Database.Postgres;
using Serving.Registry.Database.Sqlite;

namespace Serving.Registry;

/// <summary>
/// The runs, models, artifacts and tokens at one location. Any number of threads and processes may use them at
/// once. Each call is one transaction, on disk when it returns, and fails only with <see cref="RegistryException"/>.
/// </summary>
public sealed class ModelRegistry : IDisposable
{
    private ModelRegistry(RegistryLocation location, ArtifactStore artifacts, RegistryDatabase database)
    {
        Location = location;
        Database = database;
        Artifacts = artifacts;
        artifacts.UseFor(database);
        Files = new FileStore(database, Artifacts);
        Experiments = new ExperimentStore(database);
        Tracker = new RunTracker(database);
        LoggedModels = new LoggedModelStore(database);
        Catalogue = new ModelCatalogue(database);
        ModelSearch = new ModelSearch(database);
        Runs = new RunStore(database);
        Models = new ModelStore(database, Artifacts);
        Stages = new StageStore(database);
        Traffic = new TrafficStore(database);
        Tokens = new TokenStore(database);
        Jobs = new JobStore(database);
        Dispatcher = new JobDispatcher(database);
        TrialOffers = new TrialOffers(database);
        Workers = new WorkerCluster(database);
    }

    public RegistryLocation Location { get; }

    /// <summary>The home folder's full path.</summary>
    public string Home => Location.Home;

    public ArtifactStore Artifacts { get; }

    public FileStore Files { get; }

    public ExperimentStore Experiments { get; }

    public RunStore Runs { get; }

    public RunTracker Tracker { get; }

    public LoggedModelStore LoggedModels { get; }

    public ModelStore Models { get; }

    public ModelCatalogue Catalogue { get; }

    public ModelSearch ModelSearch { get; }

    public StageStore Stages { get; }

    public TrafficStore Traffic { get; }

    public TokenStore Tokens { get; }

    public JobStore Jobs { get; }

    public JobDispatcher Dispatcher { get; }

    public TrialOffers TrialOffers { get; }

    public WorkerCluster Workers { get; }

    internal RegistryDatabase Database { get; }

    public static Task<ModelRegistry> OpenAsync(string home, CancellationToken cancellation = default) =>
        OpenAsync(new RegistryLocation(home), cancellation);

    /// <summary>Opens a registry, creating it or bringing its schema up to date if need be.</summary>
    public static async Task<ModelRegistry> OpenAsync(
        RegistryLocation location, CancellationToken cancellation = default)
    {
        location = location with { Home = CreateFolder(location.Home) };
        var artifacts = ArtifactStore.Open(location.Artifacts, location.Home);
        var provider = location.Database is { } address ? Postgres(address) : new SqliteProvider(location.SqlitePath);
        var registry = new ModelRegistry(location, artifacts, new RegistryDatabase(provider));
        try
        {
            await registry.Database.MigrateAsync(cancellation);
            return registry;
        }
        catch
        {
            registry.Dispose();
            throw;
        }
    }

    /// <summary>A number that grows with each change to models, stages, aliases or tokens. Cheap to poll.</summary>
    public Task<long> GetRevisionAsync(CancellationToken cancellation = default) =>
        Database.QueryAsync(PlainSql.ReadRevision, cancellation);

    /// <summary>Everything that routing and access depend on, as it stood at one revision.</summary>
    public Task<RegistrySnapshot> GetSnapshotAsync(CancellationToken cancellation = default) =>
        Database.QueryAsync(PlainSql.ReadSnapshot, cancellation);

    /// <summary>Whether another database has used the same artifact store.</summary>
    public async Task<bool> SharesItsStoreAsync(CancellationToken cancellation = default) =>
        await Artifacts.Users!.ListOthersAsync(cancellation) is not [];

    public void Dispose()
    {
        Database.Dispose();
        Artifacts.Dispose();
    }

    // Apart, so that its driver is not loaded for SQLite.
    [MethodImpl(MethodImplOptions.NoInlining)]
    [SuppressMessage("Performance", "CA1859", Justification = "Its own type would be loaded by the caller.")]
    private static DatabaseProvider Postgres(string address) => new PostgresProvider(address);

    private static string CreateFolder(string home)
    {
        try
        {
            return Directory.CreateDirectory(home).FullName;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new RegistryException(
                RegistryFailure.Unavailable,
                $"Cannot use {Wording.Quote(home)} as the home folder: {error.Message} " +
                "Choose another with --home or SERVING_HOME.",
                error);
        }
    }
}

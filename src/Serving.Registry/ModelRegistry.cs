using Serving.Registry.Database;
using Serving.Registry.Database.Sqlite;

namespace Serving.Registry;

/// <summary>
/// The runs, models, artifacts and tokens of one home folder. Any number of threads and processes may use a home at
/// once. Each call is one transaction, on disk when it returns, and fails only with <see cref="RegistryException"/>.
/// </summary>
public sealed class ModelRegistry : IDisposable
{
    private readonly RegistryDatabase database;

    private ModelRegistry(string home, RegistryDatabase database)
    {
        this.database = database;
        Home = home;
        Artifacts = ArtifactStore.Open(null, home);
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
    }

    /// <summary>The home folder's full path.</summary>
    public string Home { get; }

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

    /// <summary>Opens a home, creating it or bringing its schema up to date if need be.</summary>
    public static async Task<ModelRegistry> OpenAsync(string home, CancellationToken cancellation = default)
    {
        home = CreateFolder(home);
        var database = new RegistryDatabase(new SqliteProvider(Path.Combine(home, "registry.db")));
        try
        {
            await database.MigrateAsync(cancellation);
            return new ModelRegistry(home, database);
        }
        catch
        {
            database.Dispose();
            throw;
        }
    }

    /// <summary>A number that grows with each change to models, stages, aliases or tokens. Cheap to poll.</summary>
    public Task<long> GetRevisionAsync(CancellationToken cancellation = default) =>
        database.QueryAsync(PlainSql.ReadRevision, cancellation);

    /// <summary>Everything that routing and access depend on, as it stood at one revision.</summary>
    public Task<RegistrySnapshot> GetSnapshotAsync(CancellationToken cancellation = default) =>
        database.QueryAsync(PlainSql.ReadSnapshot, cancellation);

    public void Dispose() => database.Dispose();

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

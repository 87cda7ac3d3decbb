using System.Text;
using Microsoft.Data.Sqlite;

namespace Serving.Registry.Tests;

/// <summary>Gives each test a registry of its own: on SQLite, or on PostgreSQL if SERVING_TEST_ON says so.</summary>
public abstract class RegistryTest : IAsyncLifetime
{
    private protected TemporaryFolder Home { get; } = new();

    protected ModelRegistry Registry { get; private set; } = null!;

    /// <summary>For tests of one database's own ways.</summary>
    protected virtual bool UsesPostgres => Environment.GetEnvironmentVariable("SERVING_TEST_ON") == "postgres";

    public async ValueTask InitializeAsync() => Registry = await OpenAnotherAsync(Home, UsesPostgres);

    public ValueTask DisposeAsync()
    {
        Registry?.Dispose();
        Home.Dispose();
        GC.SuppressFinalize(this);
        return ValueTask.CompletedTask;
    }

    private protected static async Task<ModelRegistry> OpenAnotherAsync(TemporaryFolder home, bool onPostgres) =>
        await ModelRegistry.OpenAsync(
            new RegistryLocation(home.Root) { Database = onPostgres ? await TestDatabase.CreateAsync() : null });

    protected Task<ModelVersion> RegisterAsync(Stage stage = Stage.None, string model = "churn") =>
        Registry.Models.RegisterAsync(
            new NewVersion(model) { Stage = stage }, Encoding.UTF8.GetBytes(Guid.NewGuid().ToString()), "tester");

    protected async Task<Stage[]> StagesAsync() =>
        [.. (await Registry.Models.GetAsync("churn")).Versions.Select(version => version.Stage)];

    protected static async Task<string> FailsAsync(RegistryFailure kind, Func<Task> call)
    {
        var error = await Assert.ThrowsAsync<RegistryException>(call);
        Assert.Equal(kind, error.Kind);
        return error.Message;
    }

    protected static SqliteConnection Connect(string home)
    {
        var connection = new SqliteConnection($"Data Source={Path.Combine(home, "registry.db")};Pooling=False");
        connection.Open();
        return connection;
    }
}

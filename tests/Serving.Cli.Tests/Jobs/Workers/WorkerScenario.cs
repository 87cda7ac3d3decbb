using Serving.Cli.Tests.Processes;

namespace Serving.Cli.Tests.Jobs.Workers;

/// <summary>A server and workers that share nothing but PostgreSQL, an artifact store and a data folder.</summary>
public abstract class WorkerScenario : JobScenario
{
    private protected const string Endless = $"{Quick}search: {{ trials: 100000 }}";

    private protected string Database { get; private set; } = "";

    private protected static Task WaitForLogAsync(WorkerProcess worker, string text) =>
        EventuallyAsync(() => Task.FromResult(worker.Log.Contains(text, StringComparison.Ordinal)));

    private protected static Task WaitForProgressAsync(ServerProcess server, string job) =>
        EventuallyAsync(async () => (double?)(await GetAsync(server, job))["progress"]?["fraction"] > 0);

    private protected async Task CreateDatabaseAsync()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Sends signals, and finds children through /proc.");
        Workspace.Variables["SERVING_DATABASE"] = Database = await TestDatabase.CreateAsync();
        Workspace.Variables["SERVING_ARTIFACTS"] = Workspace.PathOf("artifacts");
    }

    private protected async Task<long> CountAsync(string rows) =>
        (long)(await TestDatabase.ExecuteAsync(Database, $"SELECT COUNT(*) FROM {rows}"))!;
}

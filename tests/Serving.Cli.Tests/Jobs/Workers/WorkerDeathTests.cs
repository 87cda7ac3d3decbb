namespace Serving.Cli.Tests.Jobs.Workers;

public sealed class WorkerDeathTests : WorkerScenario
{
    [Fact(Explicit = true)]
    public async Task AJobWaitsForAWorkerAndRegistersOneVersionThoughThatIsKilled()
    {
        await CreateDatabaseAsync();
        using var server = await StartAsync();
        var job = await SubmitAsync(server, new { recipe = $"{Quick}reports: false", data = "churn.csv" });
        Assert.Contains("No worker is alive", (string?)(await GetAsync(server, job))["warning"]);

        // Both find no tables of Quartz's.
        using WorkerProcess first = new(Workspace), second = new(Workspace);
        await EventuallyAsync(() => Task.FromResult($"{first.Log}{second.Log}".Contains("Starting attempt 1")));
        var (victim, survivor) = first.Log.Contains("Starting attempt 1") ? (first, second) : (second, first);
        using var child = await ChildOfAsync(victim.Process);
        victim.Process.Kill();
        await survivor.Started;
        Assert.Null((await GetAsync(server, job))["warning"]);

        var done = await WaitForAsync(server, job, "succeeded");
        var scored = await server.PostAsync(
            "/v1/models/churn/predict?stage=Staging", File.ReadAllText(Workspace.PathOf("data/churn.csv")), "text/csv");
        Assert.True(HasEnded(child));
        Assert.Contains("Starting attempt 2", survivor.Log);
        Assert.Equal((2, 1, 1), ((int)done["attempts"]!, (int)done["result"]!["version"]!, (int)scored["version"]!));
        Assert.Equal(1, await CountAsync("\"Versions\""));
    }

    [Fact(Explicit = true)]
    public Task OnSqliteThereIsNoWorker() => Workspace.FailAsync("worker", "'serving serve' runs the jobs itself");
}

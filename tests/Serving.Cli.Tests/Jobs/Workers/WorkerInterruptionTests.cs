namespace Serving.Cli.Tests.Jobs.Workers;

public sealed class WorkerInterruptionTests : WorkerScenario
{
    [Fact(Explicit = true)]
    public async Task AJobOutlastsAnOutageIsRequeuedByAStopAndEndsWhenCancelled()
    {
        await CreateDatabaseAsync();
        using var relay = new DatabaseRelay(Database);
        using var first = new WorkerProcess(Workspace, $"--database {relay.Url}");
        using var server = await StartAsync();
        var job = await SubmitAsync(server, new { recipe = Endless, data = "churn.csv" });
        await WaitForProgressAsync(server, job);

        relay.Cut();
        await WaitForLogAsync(first, "Training jobs are held up");
        await Task.Delay(1000, TestContext.Current.CancellationToken);
        var fraction = (double)(await GetAsync(server, job))["progress"]!["fraction"]!;
        relay.Mend();
        await EventuallyAsync(async () => (double?)(await GetAsync(server, job))["progress"]?["fraction"] != fraction);

        using var child = await ChildOfAsync(first.Process);
        await first.StopAsync();
        var stopped = await GetAsync(server, job);
        Assert.Equal(("queued", 1), ((string?)stopped["state"], (int)stopped["attempts"]!));
        Assert.True(HasEnded(child));

        using var second = new WorkerProcess(Workspace);
        using var nextChild = await ChildOfAsync(second.Process);
        (await server.Http.DeleteAsync(job)).EnsureSuccessStatusCode();
        await WaitForLogAsync(second, "is now Cancelled");
        Assert.True(HasEnded(nextChild));

        var due = DateTimeOffset.UtcNow.AddSeconds(3);
        var once = $"{due.Second} {due.Minute} {due.Hour} * * ?";
        await SubmitAsync(server, new { recipe = Endless, data = "churn.csv", schedule = once });
        await WaitForLogAsync(second, "Starting attempt 1");
        Assert.Equal(1, await CountAsync("""  "Jobs" WHERE "ScheduleId" IS NOT NULL  """));
    }
}

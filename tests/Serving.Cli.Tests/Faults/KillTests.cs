using System.Text.Json.Nodes;
using Serving.Cli.Tests.Processes;

namespace Serving.Cli.Tests.Faults;

public sealed class KillTests : FaultScenario
{
    private const string Jobs = "/admin/training-jobs";
    private const string Mlflow = "/api/2.0/mlflow";
    private const string Flags = "--data-folder data";

    private static readonly int Kills = Fuzzer.RunsLong ? 100 : 2;

    private readonly Random random = new(Fuzzer.Seed);
    private readonly Ledger[] ledgers = [new("first", Fuzzer.Seed), new("second", Fuzzer.Seed / 2)];
    private readonly List<string> jobs = [];

    // A job writes only in its last moments, which chance alone would seldom hit. So some kills wait for one of them.
    private enum Moment
    {
        Any,
        RunStarted,
        ModelStored,
        JobEnded,
    }

    [Fact(Explicit = true)]
    public async Task EveryAcknowledgedChangeSurvivesAKillAndNoneIsHalfThere()
    {
        Directory.CreateDirectory(Workspace.PathOf("data"));
        File.Copy(RepositoryFiles.PathOf("models/synthetic-churn.csv"), Workspace.PathOf("data/churn.csv"));
        for (var kill = 0; kill < Kills; kill++)
        {
            using var server = await StartAsync(Flags);
            await Task.WhenAll(ledgers.Select(ledger => ledger.VerifyAsync(server, everyFile: false)));
            await KeepAJobGoingAsync(server);
            await KillAsync(server, ChooseMoment(kill));
        }

        using var last = await StartAsync(Flags);
        await Task.WhenAll(ledgers.Select(ledger => ledger.VerifyAsync(last, everyFile: true)));
        await EventuallyAsync(async () => (await last.ReadAsync(jobs[^1]))["ended_at"] is not null);
        await VerifyJobsAsync(last);
        Report($"Seed {Fuzzer.Seed}: {Kills} kills, {ledgers.Sum(ledger => ledger.Changes)} acknowledged changes, " +
            $"and {ledgers.Sum(ledger => ledger.Unanswered)} that were made but not answered.");
    }

    private static async Task VerifyRunAsync(ServerProcess server, JsonNode result)
    {
        var run = (await server.ReadAsync($"{Mlflow}/runs/get?run_id={result["run_id"]}"))["run"]!;
        Assert.Equal("FINISHED", (string?)run["info"]!["status"]);
        Assert.True(await HasModelAsync(server, run));
        var example = (await server.ReadAsync($"/v1/models/churn?version={result["version"]}"))["example"];
        await server.ChangeAsync("POST", $"/v1/models/churn/predict?version={result["version"]}", example);
    }

    private static async Task<bool> HasModelAsync(ServerProcess server, JsonNode run) =>
        (await server.ReadAsync($"{Mlflow}/artifacts/list?run_id={run["info"]!["run_id"]}&path=model"))
            .Items("files").Any(file => (string?)file["path"] == "model/serving.model");

    private static async Task<JsonNode[]> RunningRunsAsync(ServerProcess server)
    {
        var experiments = (await server.ReadAsync($"{Mlflow}/experiments/search?max_results=10")).Items("experiments");
        var search = new
        {
            experiment_ids = experiments.Select(experiment => (string?)experiment["experiment_id"]),
            filter = "attributes.status = 'RUNNING'",
        };
        return (await server.ChangeAsync("POST", $"{Mlflow}/runs/search", search)).Items("runs");
    }

    private async Task KeepAJobGoingAsync(ServerProcess server)
    {
        if (jobs is [] || (await server.ReadAsync(jobs[^1]))["ended_at"] is not null)
        {
            var job = new { recipe = "name: churn\ntarget: churn\nalgorithm: tree\n", data = "churn.csv" };
            jobs.Add($"{Jobs}/{(await server.ChangeAsync("POST", Jobs, job))["id"]}");
        }
    }

    private Moment ChooseMoment(int kill) => kill switch
    {
        1 => Moment.RunStarted,
        > 1 when random.Next(6) == 0 => (Moment)random.Next(1, 4),
        _ => Moment.Any,
    };

    private async Task<bool> HasComeAsync(ServerProcess server, Moment moment) =>
        (await server.ReadAsync(jobs[^1]))["ended_at"] is not null
        || (moment != Moment.JobEnded
            && await RunningRunsAsync(server) is [var run]
            && (moment == Moment.RunStarted || await HasModelAsync(server, run)));

    private async Task KillAsync(ServerProcess server, Moment moment)
    {
        await EventuallyAsync(async () => moment == Moment.Any || await HasComeAsync(server, moment));
        var before = ledgers.Sum(ledger => ledger.Changes);
        var writing = Task.WhenAll(ledgers.Select(ledger => Task.Run(() => ledger.WriteUntilKilledAsync(server))));
        await EventuallyAsync(() => Task.FromResult(
            moment != Moment.Any || writing.IsCompleted || ledgers.Sum(ledger => ledger.Changes) >= before + 4));
        await Task.Delay(random.Next(300));
        Assert.False(server.Process.HasExited);
        server.Process.Kill();
        await writing;
    }

    private async Task VerifyJobsAsync(ServerProcess server)
    {
        var ended = await Task.WhenAll(jobs.Select(server.ReadAsync));
        var succeeded = Array.FindAll(ended, job => (string?)job["state"] == "succeeded");
        Assert.All(ended.Except(succeeded), job => Assert.Contains("The server died", (string?)job["error"]));
        Assert.Equal(
            succeeded.Select(job => $"{job["id"]} {job["result"]!["version"]}"),
            (await server.VersionsAsync("churn")).Select(version => $"{version["tags"]!["job"]} {version["version"]}"));
        Assert.Empty(await RunningRunsAsync(server));
        var history = (await server.ReadAsync("/admin/models/churn/history")).Items("changes");
        Assert.All(history, change => Assert.Equal("admin-token", (string?)change["actor"]));
        foreach (var job in succeeded)
        {
            await VerifyRunAsync(server, job["result"]!);
        }

        Report($"{jobs.Count} jobs: {succeeded.Length} succeeded, " +
            $"{succeeded.Count(job => (int)job["attempts"]! > 1)} of them after starting again, and the rest failed.");
    }
}

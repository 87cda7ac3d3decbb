using Serving.Registry;

namespace Serving.Cli.Tests.Jobs.Workers;

public sealed class SharedTrialsTests : WorkerScenario
{
    private const string Recipe = """
        name: churn
        target: churn
        algorithm: forest
        reports: false
        search: { trials: 24, folds: 2, ranges: { trees: { min: 400, max: 450 }, max_depth: { min: 8, max: 12 } } }
        """;

    [Fact(Explicit = true)]
    public async Task TwoWorkersGiveTheModelOfOneProcessThoughOneIsKilled()
    {
        await CreateDatabaseAsync();
        using WorkerProcess first = new(Workspace), second = new(Workspace);
        using var server = await StartAsync();
        await Task.WhenAll(first.Started, second.Started);
        var job = await SubmitAsync(server, new { recipe = Recipe, data = "churn.csv" });
        await EventuallyAsync(async () => await CountAsync("\"TrialOffers\"") > 0);
        var (owner, helper) = first.Log.Contains("Starting attempt") ? (first, second) : (second, first);

        // The search is held while the helper starts, and the helper dies with trials that it has taken.
        using var child = await ChildOfAsync(owner.Process);
        await Workspace.ShellAsync($"kill -STOP {child.Id}");
        await WaitForOfferAsync(""" "Answer" IS NOT NULL """);
        await Workspace.ShellAsync($"kill -CONT {child.Id}");
        await EventuallyAsync(async () => (double?)(await GetAsync(server, job))["progress"]?["fraction"] > 0.4);
        await WaitForOfferAsync(""" "IsTaken" AND "Answer" IS NULL """);
        helper.Process.Kill();

        var done = await WaitForAsync(server, job, "succeeded");
        Assert.InRange((int?)done["result"]!["shared_trials"] ?? 0, 1, 11);
        Assert.Equal((1, 0), ((int)done["attempts"]!, await CountAsync("\"TrialOffers\"")));
        Workspace.Write("recipe.yaml", Recipe);
        await Workspace.SucceedAsync("train data/churn.csv --recipe recipe.yaml --home alone");
        Assert.Equal(
            await ReadOutcomeAsync(new(Workspace.PathOf("alone"))),
            await ReadOutcomeAsync(
                new(Workspace.Home) { Database = Database, Artifacts = Workspace.PathOf("artifacts") }));
    }

    // The model file's checksum, and each trial's name and value.
    private static async Task<string[]> ReadOutcomeAsync(RegistryLocation location)
    {
        using var registry = await ModelRegistry.OpenAsync(location);
        var version = Assert.Single((await registry.Models.GetAsync("churn")).Versions);
        var trials = await registry.Runs.ListAsync(parentId: version.RunId);
        Assert.Equal(24, trials.Count);
        return [version.Artifact!.Sha256, .. trials.Select(run => $"{run.Name} {run.Metrics.Single()}").Order()];
    }

    private Task WaitForOfferAsync(string condition) => EventuallyAsync(async () =>
    {
        Assert.Equal(1, await CountAsync("""  "Jobs" WHERE "EndedAt" IS NULL  """));
        return await CountAsync($"\"TrialOffers\" WHERE {condition}") > 0;
    });
}

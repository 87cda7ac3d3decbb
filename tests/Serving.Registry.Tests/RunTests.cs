namespace Serving.Registry.Tests;

public sealed class RunTests : RegistryTest
{
    [Fact]
    public async Task ARunKeepsWhatWasLoggedOnceHoweverOftenItIsSent()
    {
        var id = (await Registry.Runs.StartAsync("forest", "tester")).Id;
        var log = new RunLog
        {
            Parameters = new Dictionary<string, string> { ["trees"] = "100" },
            Tags = new Dictionary<string, string> { ["task"] = "binary" },
            Metrics = [new("auc", 0.1 + 0.2), new("undefined", double.NaN), new("loss", double.PositiveInfinity)],
            Inputs = [new("hr.csv", "abc123", "/data/hr.csv")],
        };
        await Registry.Runs.LogAsync(id, log);
        await Registry.Runs.LogAsync(id, log);
        await Registry.Runs.FinishAsync(id);

        var run = await Registry.Runs.GetAsync(id);
        Assert.Matches("^[0-9a-f]{32}$", run.Id);
        Assert.Equal((new ExperimentName("0", "Default"), RunStatus.Finished), (run.Experiment, run.Status));
        Assert.True(run.EndedAt >= run.StartedAt);
        Assert.Equal(log.Parameters, run.Parameters);
        Assert.Equal(log.Tags, run.Tags);
        Assert.Equal(log.Inputs, run.Inputs);
        Assert.Equal(log.Metrics.ToDictionary(metric => metric.Key, metric => metric.Value), run.Metrics);
        Assert.Single((await Registry.Tracker.GetHistoryAsync(id, "undefined", 0, 10, default)).Items);
    }

    [Fact]
    public async Task AMetricShowsItsHighestStepAndKeepsItsHistory()
    {
        var id = (await Registry.Runs.StartAsync("boosting", "tester")).Id;
        await Registry.Runs.LogAsync(id, new RunLog { Metrics = [new("loss", 0.9, 0), new("loss", 0.5, 2)] });
        var run = await Registry.Runs.LogAsync(id, new RunLog { Metrics = [new("loss", 0.7, 1)] });

        Assert.Equal(0.5, run.Metrics["loss"]);
        var history = (await Registry.Tracker.GetHistoryAsync(id, "loss", 0, 10, default)).Items.OrderBy(at => at.Step);
        Assert.Equal([0.9, 0.7, 0.5], history.Select(metric => metric.Value));
    }

    [Fact]
    public async Task ALogThatChangesAParameterIsRefusedWhole()
    {
        var id = (await Registry.Runs.StartAsync("forest", "tester")).Id;
        var first = new RunLog { Parameters = new Dictionary<string, string> { ["trees"] = "1" } };
        await Registry.Runs.LogAsync(id, first);
        var second = new RunLog
        {
            Parameters = new Dictionary<string, string> { ["trees"] = "2" },
            Metrics = [new("auc", 1)],
        };

        await FailsAsync(RegistryFailure.Invalid, () => Registry.Runs.LogAsync(id, second));
        Assert.Empty((await Registry.Runs.GetAsync(id)).Metrics);
    }

    [Fact]
    public async Task RunsAreListedNewestFirstByExperiment()
    {
        foreach (var (name, experiment) in new[] { ("a", "churn"), ("b", "Default"), ("c", "churn") })
        {
            await Registry.Runs.StartAsync(name, "tester", experiment);
            await Task.Delay(2);
        }

        Assert.Equal(["c", "b"], (await Registry.Runs.ListAsync(limit: 2)).Select(run => run.Name));
        var churn = await Registry.Runs.ListAsync("churn");
        Assert.Equal([("c", "1"), ("a", "1")], churn.Select(run => (run.Name, run.Experiment.Id)));
    }
}

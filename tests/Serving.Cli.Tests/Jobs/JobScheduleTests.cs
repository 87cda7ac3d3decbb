namespace Serving.Cli.Tests.Jobs;

public sealed class JobScheduleTests : JobScenario
{
    [Fact(Explicit = true)]
    public async Task AScheduleSurvivesARestartAndReadsItsFileAfresh()
    {
        string schedule;
        using (var first = await StartAsync())
        {
            Workspace.Write("data/new.csv", "");
            schedule = await SubmitAsync(first, new { recipe = Quick, data = "new.csv", schedule = "* * * * * ?" });
        }

        File.Copy(Workspace.PathOf("data/churn.csv"), Workspace.PathOf("data/new.csv"), overwrite: true);
        using var second = await StartAsync();
        await EventuallyAsync(async () => (await GetAsync(second, Jobs))["jobs"]!.AsArray()
            .Any(job => (string?)job!["state"] == "succeeded" && schedule == $"{Jobs}/{job["schedule_id"]}"));
        (await second.Http.DeleteAsync(schedule)).EnsureSuccessStatusCode();

        Assert.All((await GetAsync(second, Jobs))["jobs"]!.AsArray(), job => Assert.NotNull(job!["ended_at"]));
    }
}

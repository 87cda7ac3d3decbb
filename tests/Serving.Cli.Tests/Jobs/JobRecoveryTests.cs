namespace Serving.Cli.Tests.Jobs;

public sealed class JobRecoveryTests : JobScenario
{
    [Fact(Explicit = true)]
    public async Task AJobDiesWithItsServerAndAnotherServerRegistersItsOneVersion()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Finds the child through /proc.");
        using var first = await StartAsync();
        var job = await SubmitAsync(first, new { recipe = Quick, data = "churn.csv" });
        using var child = await ChildOfAsync(first.Process);
        first.Process.Kill();
        await EventuallyAsync(() => Task.FromResult(HasEnded(child)));

        using var second = await StartAsync();
        using var third = await StartAsync();
        var done = await WaitForAsync(second, job, "succeeded");
        var scored = await second.PostAsync(
            "/v1/models/churn/predict?stage=Staging", File.ReadAllText(Workspace.PathOf("data/churn.csv")), "text/csv");

        Assert.Equal((2, 1, 1), ((int)done["attempts"]!, (int)done["result"]!["version"]!, (int)scored["version"]!));
    }
}

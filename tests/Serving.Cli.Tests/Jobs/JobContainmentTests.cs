using System.Diagnostics;

namespace Serving.Cli.Tests.Jobs;

public sealed class JobContainmentTests : JobScenario
{
    [Fact(Explicit = true)]
    public async Task AJobIsContainedAndCanBeCancelled()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Finds the child through /proc.");
        WriteHugeFile("data/huge.csv");
        using var server = await StartAsync("--job-memory 300");
        var slow = await SubmitAsync(server, new { recipe = $"{Quick}search: {{ trials: 5000 }}", data = "churn.csv" });
        var huge = await SubmitAsync(server, new { recipe = Quick, data = "huge.csv" });
        var wrong = await SubmitAsync(server, new { recipe = $"{Quick}positive_class: Maybe", data = "churn.csv" });

        using var child = await ChildOfAsync(server.Process);
        await EventuallyAsync(async () => (double?)(await GetAsync(server, slow))["progress"]?["fraction"] > 0);
        Assert.Equal(ProcessPriorityClass.BelowNormal, child.PriorityClass);
        Assert.DoesNotContain(Token, File.ReadAllText($"/proc/{child.Id}/environ"));
        Assert.Equal("queued", (string?)(await GetAsync(server, huge))["state"]);
        (await server.Http.DeleteAsync(slow)).EnsureSuccessStatusCode();

        Assert.Contains("larger --job-memory", (string?)(await WaitForAsync(server, huge, "failed"))["error"]);
        Assert.True(HasEnded(child));
        Assert.Contains("'Maybe' is not a class", (string?)(await WaitForAsync(server, wrong, "failed"))["error"]);
    }

    // Rows, and then a hole that takes no time to write.
    private void WriteHugeFile(string name)
    {
        var path = Workspace.Write(name, $"a,churn\n{string.Concat(Enumerable.Repeat("1,No\n", 1_000_000))}");
        using var file = File.OpenWrite(path);
        file.SetLength(400 << 20);
    }
}

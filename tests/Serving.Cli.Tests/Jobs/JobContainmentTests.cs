using System.Diagnostics;
using System.IO.Compression;

namespace Serving.Cli.Tests.Jobs;

public sealed class JobContainmentTests : JobScenario
{
    [Fact]
    public async Task AJobIsContainedAndCanBeCancelled()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Finds the child through /proc.");
        WriteHugeFile("data/huge.csv.gz");
        using var server = await StartAsync("--job-memory 300");
        var slow = await SubmitAsync(server, new { recipe = $"{Quick}search: {{ trials: 5000 }}", data = "churn.csv" });
        var huge = await SubmitAsync(server, new { recipe = Quick, data = "huge.csv.gz" });
        var wrong = await SubmitAsync(server, new { recipe = $"{Quick}positive_class: Maybe", data = "churn.csv" });

        using var child = await ChildOfAsync(server);
        await EventuallyAsync(async () => (double?)(await GetAsync(server, slow))["progress"]?["fraction"] > 0);
        Assert.Equal(ProcessPriorityClass.BelowNormal, child.PriorityClass);
        Assert.DoesNotContain(Token, File.ReadAllText($"/proc/{child.Id}/environ"));
        Assert.Equal("queued", (string?)(await GetAsync(server, huge))["state"]);
        (await server.Http.DeleteAsync(slow)).EnsureSuccessStatusCode();

        Assert.Contains("larger --job-memory", (string?)(await WaitForAsync(server, huge, "failed"))["error"]);
        Assert.True(HasEnded(child));
        Assert.Contains("'Maybe' is not a class", (string?)(await WaitForAsync(server, wrong, "failed"))["error"]);
    }

    private void WriteHugeFile(string name)
    {
        using var file = File.Create(Workspace.PathOf(name));
        using var text = new StreamWriter(new GZipStream(file, CompressionLevel.Fastest));
        var rows = string.Concat(Enumerable.Repeat("1,2,3,4,5,6,7,No\n", 100_000));
        text.WriteLine("a,b,c,d,e,f,g,churn");
        for (var part = 0; part < 100; part++)
        {
            text.Write(rows);
        }
    }
}

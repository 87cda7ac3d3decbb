using System.Diagnostics;
using System.IO.Compression;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Serving.Cli.Tests.Processes;

namespace Serving.Cli.Tests.Jobs;

public sealed class JobProcessTests : IDisposable
{
    private const string Jobs = "/admin/training-jobs";
    private const string Token = "job-tests-admin-token";
    private const string Quick = "name: churn\ntarget: churn\nalgorithm: tree\n";

    private readonly Workspace workspace = new() { AdminToken = Token };

    public JobProcessTests()
    {
        Directory.CreateDirectory(workspace.PathOf("data"));
        File.Copy(RepositoryFiles.PathOf("models/synthetic-churn.csv"), workspace.PathOf("data/churn.csv"));
    }

    public void Dispose() => workspace.Dispose();

    [Fact]
    public async Task AJobDiesWithItsServerAndAnotherServerRegistersItsOneVersion()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Finds the child through /proc.");
        using var first = await StartAsync();
        var job = await SubmitAsync(first, new { recipe = Quick, data = "churn.csv" });
        using var child = await ChildOfAsync(first);
        first.Process.Kill();
        await EventuallyAsync(() => Task.FromResult(HasEnded(child)));

        using var second = await StartAsync();
        using var third = await StartAsync();
        var done = await WaitForAsync(second, job, "succeeded");
        var scored = await second.PostAsync(
            "/v1/models/churn/predict?stage=Staging", File.ReadAllText(workspace.PathOf("data/churn.csv")), "text/csv");

        Assert.Equal((2, 1, 1), ((int)done["attempts"]!, (int)done["result"]!["version"]!, (int)scored["version"]!));
    }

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

    [Fact]
    public async Task AScheduleSurvivesARestartAndReadsItsFileAfresh()
    {
        string schedule;
        using (var first = await StartAsync())
        {
            workspace.Write("data/new.csv", "");
            schedule = await SubmitAsync(first, new { recipe = Quick, data = "new.csv", schedule = "* * * * * ?" });
        }

        File.Copy(workspace.PathOf("data/churn.csv"), workspace.PathOf("data/new.csv"), overwrite: true);
        using var second = await StartAsync();
        await EventuallyAsync(async () => (await GetAsync(second, Jobs))["jobs"]!.AsArray()
            .Any(job => (string?)job!["state"] == "succeeded" && schedule == $"{Jobs}/{job["schedule_id"]}"));
        (await second.Http.DeleteAsync(schedule)).EnsureSuccessStatusCode();

        Assert.All((await GetAsync(second, Jobs))["jobs"]!.AsArray(), job => Assert.NotNull(job!["ended_at"]));
    }

    private static async Task<string> SubmitAsync(ServerProcess server, object request)
    {
        using var response = await server.Http.PostAsJsonAsync(Jobs, request);
        Assert.True(response.IsSuccessStatusCode, await response.Content.ReadAsStringAsync());
        return response.Headers.Location!.ToString();
    }

    private static async Task<JsonNode> GetAsync(ServerProcess server, string path) =>
        JsonNode.Parse(await server.Http.GetStringAsync(path))!;

    private static async Task<JsonNode> WaitForAsync(ServerProcess server, string path, string state)
    {
        await EventuallyAsync(async () => (await GetAsync(server, path))["ended_at"] is not null);
        var job = await GetAsync(server, path);
        Assert.True((string?)job["state"] == state, job.ToJsonString());
        return job;
    }

    private static async Task EventuallyAsync(Func<Task<bool>> condition)
    {
        using var patience = new CancellationTokenSource(Workspace.Patience);
        while (!await condition())
        {
            await Task.Delay(100, patience.Token);
        }
    }

    private static async Task<Process> ChildOfAsync(ServerProcess server)
    {
        var parent = $"{server.Process.Id}";
        int[] children = [];
        await EventuallyAsync(() =>
        {
            var ids = Directory.GetDirectories("/proc").Select(path => int.TryParse(path[6..], out var id) ? id : 0);
            children = [.. ids.Where(id => StatusOf(id) is [_, var itsParent, ..] && itsParent == parent)];
            return Task.FromResult(children.Length > 0);
        });
        return Process.GetProcessById(Assert.Single(children));
    }

    // An orphan stays a zombie where nothing reaps it.
    private static bool HasEnded(Process process) => StatusOf(process.Id) is [] or ["Z", ..];

    // The state, the parent's id and so on, or nothing for a process that is gone.
    private static string[] StatusOf(int id)
    {
        try
        {
            return File.ReadAllText($"/proc/{id}/stat").Split(") ")[^1].Split(' ');
        }
        catch (IOException)
        {
            return [];
        }
    }

    private async Task<ServerProcess> StartAsync(string flags = "")
    {
        var server = await ServerProcess.StartAsync(workspace, $"--data-folder data {flags}");
        server.Http.DefaultRequestHeaders.Authorization = new("Bearer", Token);
        return server;
    }

    private void WriteHugeFile(string name)
    {
        using var file = File.Create(workspace.PathOf(name));
        using var text = new StreamWriter(new GZipStream(file, CompressionLevel.Fastest));
        var rows = string.Concat(Enumerable.Repeat("1,2,3,4,5,6,7,No\n", 100_000));
        text.WriteLine("a,b,c,d,e,f,g,churn");
        for (var part = 0; part < 100; part++)
        {
            text.Write(rows);
        }
    }
}

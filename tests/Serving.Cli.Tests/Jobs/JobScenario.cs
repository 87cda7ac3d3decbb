using System.Diagnostics;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Serving.Cli.Tests.Processes;

namespace Serving.Cli.Tests.Jobs;

/// <summary>What the tests of real jobs share. Each has a class of its own, so that they overlap.</summary>
public abstract class JobScenario : IDisposable
{
    private protected const string Jobs = "/admin/training-jobs";
    private protected const string Token = "job-tests-admin-token";
    private protected const string Quick = "name: churn\ntarget: churn\nalgorithm: tree\n";

    protected JobScenario()
    {
        Directory.CreateDirectory(Workspace.PathOf("data"));
        File.Copy(RepositoryFiles.PathOf("models/synthetic-churn.csv"), Workspace.PathOf("data/churn.csv"));
    }

    private protected Workspace Workspace { get; } = new() { AdminToken = Token };

    public void Dispose()
    {
        Workspace.Dispose();
        GC.SuppressFinalize(this);
    }

    private protected static async Task<string> SubmitAsync(ServerProcess server, object request)
    {
        using var response = await server.Http.PostAsJsonAsync(Jobs, request);
        Assert.True(response.IsSuccessStatusCode, await response.Content.ReadAsStringAsync());
        return response.Headers.Location!.ToString();
    }

    private protected static async Task<JsonNode> GetAsync(ServerProcess server, string path) =>
        JsonNode.Parse(await server.Http.GetStringAsync(path))!;

    private protected static async Task<JsonNode> WaitForAsync(ServerProcess server, string path, string state)
    {
        await EventuallyAsync(async () => (await GetAsync(server, path))["ended_at"] is not null);
        var job = await GetAsync(server, path);
        Assert.True((string?)job["state"] == state, job.ToJsonString());
        return job;
    }

    private protected static async Task EventuallyAsync(Func<Task<bool>> condition)
    {
        using var patience = new CancellationTokenSource(Workspace.Patience);
        while (!await condition())
        {
            await Task.Delay(100, patience.Token);
        }
    }

    private protected static async Task<Process> ChildOfAsync(Process process)
    {
        var parent = $"{process.Id}";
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
    private protected static bool HasEnded(Process process) => StatusOf(process.Id) is [] or ["Z", ..];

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

    private protected async Task<ServerProcess> StartAsync(string flags = "")
    {
        var server = await ServerProcess.StartAsync(Workspace, $"--data-folder data {flags}");
        server.Http.DefaultRequestHeaders.Authorization = new("Bearer", Token);
        return server;
    }
}

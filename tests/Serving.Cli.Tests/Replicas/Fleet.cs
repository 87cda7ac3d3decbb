using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Serving.Cli.Tests.Processes;

namespace Serving.Cli.Tests.Replicas;

/// <summary>Three replicas on PostgreSQL and S3, each with a home of its own, behind deploy/haproxy.cfg.</summary>
internal sealed class Fleet : IDisposable
{
    private const string Token = "the-admin-token-of-every-replica";

    private readonly Workspace workspace = new() { AdminToken = Token };
    private readonly int[] ports = [Relay.FreePort(), Relay.FreePort(), Relay.FreePort()];
    private readonly ServerProcess?[] replicas = new ServerProcess?[3];
    private readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false });
    private readonly Process proxy;

    public Fleet(string database, string store)
    {
        var endpoint = Regex.Match(store, @"endpoint=http://127\.0\.0\.1:(\d+)").Groups[1];
        Store = new Relay(int.Parse(endpoint.Value, CultureInfo.InvariantCulture));
        workspace.Variables["SERVING_DATABASE"] = database;
        workspace.Variables["SERVING_ARTIFACTS"] = store.Replace($":{endpoint.Value}", $":{Store.Port}");
        var start = new ProcessStartInfo("haproxy", ["-db", "-q", "-f", RepositoryFiles.PathOf("deploy/haproxy.cfg")]);
        start.Environment["LISTEN"] = Front.Authority;
        foreach (var (index, port) in ports.Index())
        {
            start.Environment[$"REPLICA_{index + 1}"] = $"127.0.0.1:{port}";
        }

        proxy = Process.Start(start)!;
        http.DefaultRequestHeaders.Authorization = new("Bearer", Token);
    }

    public static int[] All => [0, 1, 2];

    public Uri Front { get; } = new($"http://127.0.0.1:{Relay.FreePort()}");

    public Relay Store { get; }

    public static async Task ControlDatabaseAsync(string action)
    {
        using var control = Process.Start(Environment.GetEnvironmentVariable("SERVING_TEST_PG_CTL")!, action);
        await control.WaitForExitAsync();
        Assert.Equal(0, control.ExitCode);
    }

    public async Task StartAsync(int replica) =>
        replicas[replica] = await ServerProcess.StartAsync(workspace, $"--home home{replica}", ports[replica]);

    public void Kill(int replica)
    {
        replicas[replica]?.Dispose();
        replicas[replica] = null;
    }

    public async Task StopAsync(int replica)
    {
        var process = replicas[replica]!.Process;
        await workspace.ShellAsync($"kill -TERM {process.Id}");
        await process.WaitForExitAsync().WaitAsync(Workspace.Patience);
        Assert.Equal(0, process.ExitCode);
        Kill(replica);
    }

    /// <param name="replica">Null for whichever HAProxy chooses.</param>
    public async Task<(HttpStatusCode Status, string Text)> SendAsync(int? replica, string path, byte[]? body = null)
    {
        var address = new Uri(replica is { } index ? new Uri($"http://127.0.0.1:{ports[index]}") : Front, path);
        using var content = body is null ? null : new ByteArrayContent(body);
        using var reply = await (content is null ? http.GetAsync(address) : http.PostAsync(address, content));
        return (reply.StatusCode, await reply.Content.ReadAsStringAsync());
    }

    public async Task<int> VersionOnAsync(int replica) =>
        (int)JsonNode.Parse((await SendAsync(replica, "/v1/models/price")).Text)!["version"]!;

    public void Dispose()
    {
        Array.ForEach(All, Kill);
        proxy.Kill();
        proxy.Dispose();
        Store.Dispose();
        http.Dispose();
        workspace.Dispose();
    }
}

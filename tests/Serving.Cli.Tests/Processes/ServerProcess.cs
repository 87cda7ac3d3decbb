using System.Diagnostics;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Grpc.Net.Client;
using Serving.V1;

namespace Serving.Cli.Tests.Processes;

/// <summary><c>serving serve</c> as a child process on free ports of loopback.</summary>
internal sealed partial class ServerProcess : IDisposable
{
    private readonly Workspace workspace;
    private readonly GrpcChannel channel;

    private ServerProcess(Workspace workspace, Process process, Task<string> log, Match addresses)
    {
        this.workspace = workspace;
        Process = process;
        Log = log;
        Http = new HttpClient { BaseAddress = new Uri(addresses.Groups[1].Value) };
        channel = GrpcChannel.ForAddress($"http://{addresses.Groups[2].Value}");
    }

    public Process Process { get; }

    /// <summary>Standard error, once the process has ended.</summary>
    public Task<string> Log { get; }

    public HttpClient Http { get; }

    public V1.Scoring.ScoringClient Grpc => new(channel);

    public static async Task<ServerProcess> StartAsync(Workspace workspace, string flags = "", int port = 0)
    {
        var process = workspace.Start($"serve --port {port} --grpc-port 0 {flags}");
        var log = process.StandardError.ReadToEndAsync();
        try
        {
            var firstLine = await process.StandardOutput.ReadLineAsync().WaitAsync(Workspace.Patience)
                ?? throw new InvalidOperationException($"The server did not start: {await log}");
            return new ServerProcess(workspace, process, log, Addresses().Match(firstLine));
        }
        catch
        {
            process.Kill();
            throw;
        }
    }

    /// <summary>Posts as <c>curl -d</c> does, which labels any body as a form.</summary>
    public async Task<JsonNode> PostAsync(string path, string body, string type = "application/x-www-form-urlencoded")
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, path);
        request.Content = new StringContent(body, Encoding.UTF8, type);
        if (path.StartsWith("/admin", StringComparison.Ordinal))
        {
            var token = await File.ReadAllTextAsync(Path.Combine(workspace.Home, "admin-token"));
            request.Headers.Authorization = new("Bearer", token.Trim());
        }

        using var response = await Http.SendAsync(request);
        var reply = await response.Content.ReadAsStringAsync();
        Assert.True(response.IsSuccessStatusCode, reply);
        return JsonNode.Parse(reply)!;
    }

    public async Task<ScoreResponse> ScoreAsync(ScoreRequest request) => await Grpc.ScoreAsync(request);

    /// <summary>Ends the process as <c>kill -9</c> does.</summary>
    public void Dispose()
    {
        Process.Kill();
        Process.WaitForExit();
        Process.Dispose();
        Http.Dispose();
        channel.Dispose();
    }

    [GeneratedRegex(@"REST on (\S+) and gRPC on (\S+:\d+)")]
    private static partial Regex Addresses();
}

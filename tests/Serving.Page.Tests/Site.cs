using System.Diagnostics;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Serving.Page.Tests;

/// <summary><c>serving serve</c> as a child process, on an empty home and free ports of loopback.</summary>
public sealed class Site : IAsyncLifetime
{
    public const string AdminToken = "test-admin-token";

    private readonly TemporaryFolder home = new();
    private Process? process;

    /// <summary>What the server printed at its start.</summary>
    public string Output { get; private set; } = "";

    public string SignInLink => Output.Split(' ')[^1];

    public Uri Address => new(new Uri(SignInLink), "/");

    /// <summary>It has the admin token.</summary>
    public HttpClient Http { get; } = new(new SocketsHttpHandler { UseProxy = false });

    public async ValueTask InitializeAsync()
    {
        if (!Chromium.IsPresent)
        {
            return;
        }

        var program = Path.Combine(AppContext.BaseDirectory, "serving.dll");
        string[] arguments = [program, "serve", "--home", home.Root, "--port", "0", "--grpc-port", "0"];
        var host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        process = Process.Start(new ProcessStartInfo(host, arguments)
        {
            RedirectStandardOutput = true,
            Environment = { ["SERVING_ADMIN_TOKEN"] = AdminToken, ["DOTNET_TieredPGO"] = "0" },
        })!;
        while (!Output.Contains("#code=", StringComparison.Ordinal))
        {
            var line = await process.StandardOutput.ReadLineAsync().WaitAsync(Tab.Patience);
            Output += $"\n{line ?? throw new InvalidOperationException($"The server ended after: {Output}")}";
        }

        Http.BaseAddress = Address;
        Http.DefaultRequestHeaders.Authorization = new("Bearer", AdminToken);
    }

    /// <param name="body">Sent as it is if it is text, and otherwise as JSON.</param>
    public async Task<JsonNode> SendAsync(HttpMethod method, string path, object body)
    {
        using var request = new HttpRequestMessage(method, path);
        request.Content = new StringContent(body as string ?? JsonSerializer.Serialize(body));
        using var response = await Http.SendAsync(request);
        var reply = await response.Content.ReadAsStringAsync();
        Assert.True(response.IsSuccessStatusCode, reply);
        return JsonNode.Parse(reply)!;
    }

    public Task<JsonNode> PostAsync(string path, object body) => SendAsync(HttpMethod.Post, path, body);

    public Task<JsonNode> TrackAsync(string route, object body) => PostAsync($"/api/2.0/mlflow/{route}", body);

    public async ValueTask DisposeAsync()
    {
        if (process is not null)
        {
            process.Kill(entireProcessTree: true);
            await process.WaitForExitAsync();
            process.Dispose();
        }

        Http.Dispose();
        home.Dispose();
    }
}

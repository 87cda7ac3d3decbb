using System.Net.Http.Headers;
using Grpc.Net.Client;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Serving.Inference;
using Serving.Inference.Files;
using Serving.Lifecycle.Versions;
using Serving.Registry;
using Serving.Server.Routing;
using Serving.V1;

namespace Serving.Server.Tests;

/// <summary>A real server on free loopback ports, and a second registry on its home, as the command line has.</summary>
internal sealed class TestHost : IAsyncDisposable
{
    public const string AdminToken = "test-admin-token";
    public const string Form = "application/x-www-form-urlencoded";

    private readonly TemporaryFolder home = new();
    private ModelServer? server;

    public ModelRegistry Registry { get; private set; } = null!;

    public ModelServer Server => server!;

    public HttpClient Http { get; private set; } = null!;

    public GrpcChannel Channel { get; private set; } = null!;

    public V1.Scoring.ScoringClient Grpc => new(Channel);

    public V2.GRPCInferenceService.GRPCInferenceServiceClient Inference => new(Channel);

    public CapturedLog Log { get; } = new();

    public ServerOptions Options => new() { Home = home.Root, Port = 0, GrpcPort = 0, AdminToken = AdminToken };

    /// <summary>Awaited before each load that the router starts, to count loads or hold one up.</summary>
    public Func<ModelVersion, Task> BeforeLoad { get; set; } = _ => Task.CompletedTask;

    /// <summary>A home, not yet served. Version N of "price" has the Nth stage and predicts N times the size.</summary>
    public static async Task<TestHost> CreateAsync(params Stage[] stages)
    {
        var host = new TestHost();
        host.Registry = await ModelRegistry.OpenAsync(host.home.Root);
        foreach (var (index, stage) in stages.Index())
        {
            await host.RegisterAsync("price", TestModels.Price(index + 1), stage);
        }

        return host;
    }

    public static async Task<TestHost> ServeAsync(params Stage[] stages)
    {
        var host = await CreateAsync(stages);
        await host.StartAsync();
        await host.Server.WaitUntilReadyAsync();
        return host;
    }

    public static ScoreRequest PriceRequest(params double[] sizes) =>
        new() { Model = "price", Columns = { new Column { Name = "size", Doubles = { sizes } } } };

    /// <summary>Waits for background work. The limit only keeps a failure from hanging.</summary>
    public static async Task EventuallyAsync(Func<Task<bool>> condition)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(60));
        while (!await condition())
        {
            await Task.Delay(20, patience.Token);
        }
    }

    public async Task StartAsync(ServerOptions? options = null)
    {
        await StopAsync();
        server = await ModelServer.StartAsync(options ?? Options, Override, CancellationToken.None);
        Http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = server.HttpAddress };
        Channel = GrpcChannel.ForAddress(server.GrpcAddress, new GrpcChannelOptions
        {
            HttpHandler = new SocketsHttpHandler { UseProxy = false },
            DisposeHttpClient = true,
            MaxReceiveMessageSize = null,
        });
    }

    public async Task<ModelVersion> RegisterAsync(string name, Model model, Stage stage)
    {
        var version = new NewVersion(name) { Stage = stage };
        return (await new VersionManager(Registry).RegisterAsync(version, ModelFile.Write(model), "tester")).Version;
    }

    /// <summary>Registers a version through the running server, which knows it at once, and gives its number.</summary>
    public async Task<int> AddVersionAsync(string name, Model model) => (await SendAsync(
        HttpMethod.Post, $"/admin/models/{name}/versions", new ByteArrayContent(ModelFile.Write(model)))).Version;

    /// <summary>Cuts short the file of a version of "price".</summary>
    /// <returns>What puts it right again.</returns>
    public async Task<Func<Task>> DamageAsync(int version)
    {
        var artifact = (await Registry.Models.ResolveAsync("price", VersionSelector.ForNumber(version))).Artifact!;
        var content = await Registry.Artifacts.ReadAsync(artifact);
        await File.WriteAllBytesAsync(home.PathOf($"artifacts/{artifact.Key}"), content[..^1]);
        return () => Registry.Artifacts.WriteAsync(content);
    }

    public Task<Reply> PriceAsync(string query = "") => PostAsync($"/v1/models/price/predict{query}", """{"size":1}""");

    public Task<Reply> PromoteAsync(int version, string stage = "Production", string token = AdminToken) => SendAsync(
        HttpMethod.Post,
        $"/admin/models/price/versions/{version}/stage",
        new StringContent($$"""{"stage":"{{stage}}"}""", new MediaTypeHeaderValue(Form)),
        token);

    public Task<Reply> GetAsync(string path) => SendAsync(HttpMethod.Get, path);

    public Task<Reply> PostAsync(string path, string body, string mediaType = Form) =>
        SendAsync(HttpMethod.Post, path, new StringContent(body, new MediaTypeHeaderValue(mediaType)));

    public Task<Reply> PutAsync(string path, string body) =>
        SendAsync(HttpMethod.Put, path, new StringContent(body, new MediaTypeHeaderValue(Form)));

    public async Task<Reply> SendAsync(
        HttpMethod method,
        string path,
        HttpContent? body = null,
        string? token = AdminToken,
        (string Name, string Value)? header = null)
    {
        using var request = new HttpRequestMessage(method, path) { Content = body };
        request.Headers.Authorization = token is null ? null : new("Bearer", token);
        if (header is var (name, value))
        {
            request.Headers.Add(name, value);
        }

        using var response = await Http.SendAsync(request);
        var text = await response.Content.ReadAsStringAsync();
        return new Reply(response.StatusCode, response.Content.Headers.ContentType?.MediaType, text);
    }

    /// <summary>The lines of /metrics that are our own series.</summary>
    public async Task<string[]> MetricsAsync() =>
        Array.FindAll(
            (await GetAsync("/metrics")).Text.Split('\n'),
            line => line.StartsWith("serving_", StringComparison.Ordinal));

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        Registry.Dispose();
        home.Dispose();
    }

    private async Task StopAsync()
    {
        if (server is not null)
        {
            Http.Dispose();
            Channel.Dispose();
            await server.DisposeAsync();
            server = null;
        }
    }

    private void Override(IServiceCollection services) => services
        .AddLogging(logging => logging.ClearProviders().AddProvider(Log))
        .AddSingleton<LoadVersion>(provider => async (version, cancellation) =>
        {
            await BeforeLoad(version);
            return await provider.GetRequiredService<VersionManager>().LoadAsync(version, cancellation);
        });
}

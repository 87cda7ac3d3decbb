using Serving.Registry;
using Serving.Server.Access;
using Serving.Server.Bulk;
using Serving.Server.Hosting;
using Serving.Server.Invocations;
using Serving.Server.Routing;

namespace Serving.Server;

/// <summary>A running server. Disposing it lets the requests in flight finish, then stops it.</summary>
public sealed class ModelServer : IAsyncDisposable
{
    private readonly WebApplication application;

    private ModelServer(WebApplication application, Listeners listeners)
    {
        this.application = application;
        HttpAddress = listeners.HttpAddress;
        GrpcAddress = listeners.GrpcAddress;
    }

    /// <summary>The bound address, with the port that was picked if 0 was asked for.</summary>
    public Uri HttpAddress { get; }

    public Uri GrpcAddress { get; }

    /// <summary>The file that holds the first admin token, or null when the options gave one.</summary>
    public string? AdminTokenPath => Services.GetRequiredService<AdminToken>().FilePath;

    /// <summary>Whether scoring and metrics are answered without a token.</summary>
    public bool ScoringIsOpen => Services.GetRequiredService<AccessPolicy>().ScoringIsOpen;

    internal static string Release { get; } = typeof(ModelServer).Assembly.GetName().Version!.ToString(fieldCount: 3);

    internal IServiceProvider Services => application.Services;

    /// <summary>Returns once both ports listen. Versions may still be loading; requests for them wait.</summary>
    /// <exception cref="ServerStartException">An option is wrong, or a port cannot be used.</exception>
    /// <exception cref="RegistryException">The home cannot be opened.</exception>
    public static Task<ModelServer> StartAsync(ServerOptions options, CancellationToken cancellation = default) =>
        StartAsync(options, overrides: null, cancellation);

    /// <summary>Returns once each Production and Staging version has loaded, or failed to.</summary>
    public Task WaitUntilReadyAsync(CancellationToken cancellation = default) =>
        Services.GetRequiredService<Router>().Started.WaitAsync(cancellation);

    /// <summary>A link that signs one browser in to the page, or null unless the server is local.</summary>
    public Uri? IssueSignInLink() => Services.GetRequiredService<AccessPolicy>().IsLocal
        ? new Uri(HttpAddress, $"/#code={Services.GetRequiredService<LocalSignIn>().IssueCode()}")
        : null;

    /// <summary>Waits for SIGTERM, Ctrl+C or the cancellation, and then for the requests in flight.</summary>
    public Task WaitForShutdownAsync(CancellationToken cancellation = default) =>
        application.WaitForShutdownAsync(cancellation);

    public async ValueTask DisposeAsync()
    {
        await application.StopAsync();
        await application.DisposeAsync();
    }

    internal static async Task<ModelServer> StartAsync(
        ServerOptions options, Action<IServiceCollection>? overrides, CancellationToken cancellation)
    {
        options.Jobs.Check();
        var listeners = new Listeners(options);
        var policy = new AccessPolicy(options, listeners.IsLoopback);

        // Starting is mostly the runtime's loading and compiling of code, and two cores can share that.
        var opening = OwnThread.RunAsync(() => ModelRegistry.OpenAsync(options.Location, cancellation));
        var application = ServerApplication.Build(options, listeners, policy, opening, overrides);
        try
        {
            var mapping = Task.Run(() => ServerApplication.MapRoutes(application), CancellationToken.None);
            await Task.WhenAll(StartRoutingAsync(application.Services, opening, cancellation), mapping);
            ScoringServerApi.RequireModel(options.Model, application.Services.GetRequiredService<Router>());
            ServerApplication.UseMiddleware(application);
            await application.StartAsync(cancellation);
            if (options.Location.Warning is { } warning)
            {
                application.Logger.ArtifactsInHome(warning);
            }

            return new ModelServer(application, listeners);
        }
        catch
        {
            await application.DisposeAsync();
            throw;
        }
    }

    private static async Task StartRoutingAsync(IServiceProvider services, Task opening, CancellationToken cancellation)
    {
        await opening;
        await services.GetRequiredService<Router>().StartAsync(cancellation);
    }
}

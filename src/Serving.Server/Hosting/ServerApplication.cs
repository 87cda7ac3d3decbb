using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Serving.Inference.Scoring;
using Serving.Lifecycle.Importing;
using Serving.Lifecycle.Mlflow;
using Serving.Lifecycle.Versions;
using Serving.Registry;
using Serving.Server.Access;
using Serving.Server.Admin;
using Serving.Server.Bulk;
using Serving.Server.Catalogue;
using Serving.Server.Grpc;
using Serving.Server.Http;
using Serving.Server.Invocations;
using Serving.Server.Jobs;
using Serving.Server.Metrics;
using Serving.Server.Mlflow;
using Serving.Server.OpenInference;
using Serving.Server.OpenInference.Rpc;
using Serving.Server.Overload;
using Serving.Server.Page;
using Serving.Server.Routing;
using Serving.Server.Scoring;
using Serving.Server.Shadow;

namespace Serving.Server.Hosting;

/// <summary>Puts the server together.</summary>
internal static class ServerApplication
{
    private static readonly TimeSpan DrainTime = TimeSpan.FromSeconds(25);

    /// <param name="registry">It must be open before a service asks for it. The application then owns it.</param>
    public static WebApplication Build(
        ServerOptions options,
        Listeners listeners,
        AccessPolicy policy,
        Task<ModelRegistry> registry,
        Action<IServiceCollection>? overrides)
    {
        // The empty builder reads no appsettings.json and no ASPNETCORE_ variables.
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions
        {
            ApplicationName = typeof(ServerApplication).Assembly.GetName().Name,
            ContentRootPath = AppContext.BaseDirectory,
        });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(listeners.Configure);
        if (listeners.UsesTls)
        {
            builder.WebHost.UseKestrelHttpsConfiguration();
        }

        Logs.Configure(builder.Logging);
        Tracing.AddIfConfigured(builder.Services);
        builder.Services
            .Configure<SocketTransportOptions>(listeners.Configure)
            .AddSingleton<IMemoryPoolFactory<byte>, ConnectionBuffers>()
            .Configure<HostOptions>(host => host.ShutdownTimeout = DrainTime)
            .AddSingleton(options)
            .AddSingleton(policy)
            .AddSingleton(_ => AdminToken.Establish(options.AdminToken, registry.Result.Home))
            .AddSingleton(new LocalSignIn(TimeProvider.System))
            .AddSingleton(_ => registry.Result)
            .AddSingleton(options.Jobs)
            .AddHostedService<WarmUp>()
            .AddHostedService<JobWorker>();
        AddScoring(builder.Services);
        AddProtocols(builder.Services, options);
        overrides?.Invoke(builder.Services);
        return builder.Build();
    }

    public static void UseMiddleware(WebApplication application)
    {
        application.UseMiddleware<ProblemMiddleware>();
        application.UsePredictShortcut();
        application.UseRouting();
        application.UseMiddleware<AccessMiddleware>(application.Services.GetRequiredService<AdminToken>());
        MeteredMessages.UseOn(application);
    }

    public static void MapRoutes(WebApplication application)
    {
        application.MapPredict();
        application.MapCatalogue();
        application.MapScoringServer();
        application.MapOpenInference();
        var admin = application.MapGroup("/admin").WithTags("Admin").RefuseUnknownQuery();
        admin.MapModelAdmin();
        admin.MapTokenAdmin();
        admin.MapJobAdmin();
        admin.MapSignIn();
        application.MapPage();
        application.MapMlflow();
        application.MapHealth();
        application.MapMetricsPage();
        application.MapOpenApi().RequireRole(Role.Predict);
        application.MapGrpcService<GrpcScoring>().RequireRole(Role.Predict);
        application.MapGrpcReflectionService().RequireRole(Role.Predict);
    }

    private static void AddScoring(IServiceCollection services) => services
        .AddSingleton<Admission>()
        .AddSingleton<BulkThreads>()
        .AddSingleton(CreateVersionManager)
        .AddSingleton<LoadVersion>(provider => provider.GetRequiredService<VersionManager>().LoadAsync)
        .AddSingleton<ImportRunner>()
        .AddSingleton<LoggedImport>()
        .AddSingleton<ServerMetrics>()
        .AddSingleton<StreamFarewell>()
        .AddHostedService(provider => provider.GetRequiredService<StreamFarewell>())
        .AddSingleton<VersionPool>()
        .AddSingleton<Router>()
        .AddHostedService<RegistryFollower>()
        .AddHostedService<MemoryReturn>()
        .AddSingleton<ShadowQueue>()
        .AddHostedService(provider => provider.GetRequiredService<ShadowQueue>())
        .AddSingleton<ScoringPipeline>();

    private static VersionManager CreateVersionManager(IServiceProvider provider)
    {
        var bulk = provider.GetRequiredService<BulkThreads>();
        return new VersionManager(provider.GetRequiredService<ModelRegistry>())
        {
            ScorerOptions = new ScorerOptions { Scheduler = bulk.Scheduler, RunParts = bulk.RunParts },
            RunCompilation = bulk.LoadAsync,
        };
    }

    private static void AddProtocols(IServiceCollection services, ServerOptions options)
    {
        services.AddRouting();
        services.ConfigureHttpJsonOptions(json => ApiJson.Configure(json.SerializerOptions));
        services.AddOpenApi(ApiDocument.Configure);
        services.AddSingleton<GrpcScoring>();
        services.AddSingleton<GrpcInference>();
        services.AddSingleton<InferenceMetadata>();
        services.AddGrpc(grpc =>
        {
            grpc.MaxReceiveMessageSize = options.MaxRequestBytes;

            // Its catch-all route would turn a 405 on any path of two segments into a 404.
            grpc.IgnoreUnknownServices = true;
        });
        services.AddGrpcReflection();
        services.AddHealth();
    }
}

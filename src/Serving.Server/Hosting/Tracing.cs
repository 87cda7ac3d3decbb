using OpenTelemetry;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace Serving.Server.Hosting;

/// <summary>A span for each request, sent by OTLP. The OTEL_ variables configure all of it.</summary>
internal sealed class Tracing : IHostedService, IDisposable
{
    private readonly TraceExport export;
    private readonly TracerProvider provider;

    public Tracing(ILogger<Tracing> logger)
    {
        export = new TraceExport(logger);
        var builder = Sdk.CreateTracerProviderBuilder()
            .SetResourceBuilder(ResourceBuilder.CreateEmpty()
                .AddService("serving", serviceVersion: ModelServer.Release)
                .AddTelemetrySdk()
                .AddEnvironmentVariableDetector())
            .AddAspNetCoreInstrumentation(requests => requests.Filter = context => !IsProbe(context.Request.Path));
        foreach (var options in OtlpSettings.Read(Environment.GetEnvironmentVariable, logger))
        {
            builder.AddProcessor(export.CreateProcessor(options));
        }

        provider = builder.Build();
    }

    /// <summary>Without an endpoint, nothing of OpenTelemetry is loaded.</summary>
    public static void AddIfConfigured(IServiceCollection services)
    {
        static bool IsSet(string variable) => Environment.GetEnvironmentVariable(variable) is { Length: > 0 };

        if ((IsSet("OTEL_EXPORTER_OTLP_ENDPOINT") || IsSet("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT"))
            && Environment.GetEnvironmentVariable("OTEL_TRACES_EXPORTER") != "none")
        {
            services.AddHostedService<Tracing>();
        }
    }

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>Sends the spans that are left.</summary>
    public void Dispose()
    {
        provider.Dispose();
        export.Dispose();
    }

    private static bool IsProbe(PathString path) => path.StartsWithSegments("/health")
        || path.StartsWithSegments("/v2/health")
        || path.StartsWithSegments("/grpc.health.v1.Health")
        || path.Value is "/metrics" or "/ping";
}

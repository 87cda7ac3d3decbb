using System.Collections.Concurrent;
using System.Diagnostics;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.Logging;
using OpenTelemetry;
using OpenTelemetry.Trace;
using Serving.Server.Hosting;

namespace Serving.Server.Tests;

public sealed class TraceExportTests : IDisposable
{
    private readonly CapturedLog log = new();
    private readonly ConcurrentQueue<string> received = new();
    private int status = 200;

    private ILogger Logger => log.CreateLogger("");

    public void Dispose() => log.Dispose();

    [Theory]
    [InlineData("ENDPOINT=http://host:4318", "HttpProtobuf http://host:4318/v1/traces")]
    [InlineData("ENDPOINT=http://host:4318/v1/traces", "HttpProtobuf http://host:4318/v1/traces")]
    [InlineData("ENDPOINT=http://host:4317", "Grpc http://host:4317/")]
    [InlineData("ENDPOINT=https://host/otlp/ PROTOCOL=http/protobuf", "HttpProtobuf https://host/otlp/v1/traces")]
    [InlineData("ENDPOINT=http://other TRACES_ENDPOINT=http://host:4318/spans", "HttpProtobuf http://host:4318/spans")]
    [InlineData("ENDPOINT=http://host:4318 PROTOCOL=http/protobuf TRACES_PROTOCOL=grpc", "Grpc http://host:4318/")]
    public void TheVariablesChooseTheProtocolAndTheUrl(string variables, string expected)
    {
        var options = Assert.Single(OtlpSettings.Read(Variables(variables), Logger));
        Assert.Equal(expected, $"{options.Protocol} {options.Endpoint}");
        Assert.Empty(log.Lines);
    }

    [Theory]
    [InlineData("ENDPOINT=host:4318", 0, "not a URL")]
    [InlineData("ENDPOINT=http://host PROTOCOL=http/json", 1, "'http/json' is ignored")]
    public void AValueThatCannotBeUsedIsWarnedOf(string variables, int exporters, string warning)
    {
        Assert.Equal(exporters, OtlpSettings.Read(Variables(variables), Logger).Count);
        Assert.Contains(warning, Assert.Single(log.Lines));
    }

    [Theory]
    [InlineData(HttpProtocols.Http1, "/v1/traces")]
    [InlineData(HttpProtocols.Http2, "/opentelemetry.proto.collector.trace.v1.TraceService/Export")]
    public async Task ACollectorOnAnyPortGetsEachSpanOnceAndALossIsLoggedOnce(HttpProtocols protocol, string path)
    {
        await using var collector = await StartCollectorAsync(protocol);
        using var source = new ActivitySource($"{Guid.NewGuid()}");
        using var export = new TraceExport(Logger);
        var builder = Sdk.CreateTracerProviderBuilder().AddSource(source.Name);
        OtlpSettings.Read(Variables($"ENDPOINT={collector.Urls.Single()} TRACES_HEADERS=key=secret"), Logger)
            .ForEach(options => builder.AddProcessor(export.CreateProcessor(options)));
        using var provider = builder.Build();

        foreach (var answer in (int[])[200, 401, 401, 200])
        {
            status = answer;
            source.StartActivity()!.Dispose();
            provider.ForceFlush();
        }

        Assert.Equal(Enumerable.Repeat($"{path} secret", 4), received);
        Assert.Collection(
            log.Lines,
            line => Assert.Matches("Traces are being lost.*401", line),
            line => Assert.Contains("being sent again", line));
    }

    private static Func<string, string?> Variables(string text) => name => text.Split(' ')
        .Select(pair => pair.Split('=', 2)).FirstOrDefault(pair => $"OTEL_EXPORTER_OTLP_{pair[0]}" == name)?[1];

    private async Task<WebApplication> StartCollectorAsync(HttpProtocols protocol)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0")
            .ConfigureKestrel(kestrel => kestrel.ConfigureEndpointDefaults(port => port.Protocols = protocol));
        var collector = builder.Build();
        collector.Run(async context =>
        {
            await context.Request.Body.CopyToAsync(Stream.Null);
            received.Enqueue($"{context.Request.Path} {context.Request.Headers["key"]}");
            context.Response.StatusCode = status;
            if (context.Response.SupportsTrailers())
            {
                context.Response.AppendTrailer("grpc-status", "0");
            }
        });
        await collector.StartAsync();
        return collector;
    }
}

using System.Globalization;
using OpenTelemetry.Exporter;

namespace Serving.Server.Hosting;

/// <summary>
/// Reads the OTEL_EXPORTER_OTLP_ variables as the specification has them. Left to itself, the exporter ignores those
/// for traces alone, assumes gRPC, and replaces a value that it cannot read by its default.
/// </summary>
internal static class OtlpSettings
{
    private const string Prefix = "OTEL_EXPORTER_OTLP_";
    private const int GrpcPort = 4317;
    private const int HttpPort = 4318;

    /// <returns>One for each protocol that the endpoint may speak.</returns>
    public static List<OtlpExporterOptions> Read(Func<string, string?> variable, ILogger logger)
    {
        string? Given(string name) => variable(Prefix + name)?.Trim() is [_, ..] value ? value : null;
        string? Setting(string name) => Given($"TRACES_{name}") ?? Given(name);

        if (!Uri.TryCreate(Setting("ENDPOINT"), UriKind.Absolute, out var endpoint)
            || endpoint.Scheme is not ("http" or "https"))
        {
            logger.TracingMisconfigured("No traces are sent, since the endpoint is not a URL like http://HOST:4318.");
            return [];
        }

        var isWholeUrl = Given("TRACES_ENDPOINT") is not null;
        return [.. Protocols(Setting("PROTOCOL"), endpoint, logger).Select(protocol =>
        {
            var options = new OtlpExporterOptions { Protocol = protocol, Headers = Setting("HEADERS") };
            options.Endpoint = isWholeUrl || protocol == OtlpExportProtocol.Grpc ? endpoint : WithTracesPath(endpoint);
            if (int.TryParse(Setting("TIMEOUT"), CultureInfo.InvariantCulture, out var timeout) && timeout > 0)
            {
                options.TimeoutMilliseconds = timeout;
            }

            if (Enum.TryParse<OtlpExportCompression>(Setting("COMPRESSION"), ignoreCase: true, out var compression))
            {
                options.Compression = compression;
            }

            return options;
        })];
    }

    private static OtlpExportProtocol[] Protocols(string? name, Uri endpoint, ILogger logger)
    {
        var protocol = name?.ToLowerInvariant();
        if (protocol is not (null or "grpc" or "http/protobuf"))
        {
            logger.TracingMisconfigured($"The protocol '{name}' is ignored. Use http/protobuf or grpc.");
        }

        return (protocol, endpoint) switch
        {
            ("grpc", _) => [OtlpExportProtocol.Grpc],
            ("http/protobuf" or "http/json", _) or (_, { Port: HttpPort }) => [OtlpExportProtocol.HttpProtobuf],
            (_, { Port: GrpcPort }) => [OtlpExportProtocol.Grpc],
            _ => [OtlpExportProtocol.HttpProtobuf, OtlpExportProtocol.Grpc],
        };
    }

    private static Uri WithTracesPath(Uri endpoint)
    {
        const string Traces = "/v1/traces";
        var path = endpoint.AbsolutePath.TrimEnd('/');
        var whole = path.EndsWith(Traces, StringComparison.Ordinal) ? path : path + Traces;
        return new UriBuilder(endpoint) { Path = whole }.Uri;
    }
}

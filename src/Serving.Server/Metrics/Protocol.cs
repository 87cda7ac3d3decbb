using System.Text.Json;

namespace Serving.Server.Metrics;

internal enum Protocol
{
    Rest,
    Grpc,
    Invocations,
    V2Rest,
    V2Grpc,
}

internal static class ProtocolLabels
{
    public static string Label(this Protocol protocol) => JsonNamingPolicy.SnakeCaseLower.ConvertName($"{protocol}");
}

namespace Serving.Server.Metrics;

internal enum Protocol
{
    Rest,
    Grpc,
    Invocations,
}

internal static class ProtocolLabels
{
    public static string Label(this Protocol protocol) => protocol.ToString().ToLowerInvariant();
}

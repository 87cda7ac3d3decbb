namespace Serving.Cli.Hosting;

internal static class Addresses
{
    /// <summary>The host and port by which this machine reaches a bound address.</summary>
    public static string Reachable(Uri address) =>
        address.Host is "0.0.0.0" or "[::]" ? $"localhost:{address.Port}" : $"{address.Host}:{address.Port}";

    public static string ReachableUrl(Uri address) => $"{address.Scheme}://{Reachable(address)}";

    /// <summary>The start of a command that calls a bound gRPC address, with or without TLS.</summary>
    public static string Grpcurl(Uri address) =>
        address.Scheme == Uri.UriSchemeHttps ? "grpcurl" : "grpcurl -plaintext";
}

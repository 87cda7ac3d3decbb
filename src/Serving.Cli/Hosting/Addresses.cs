namespace Serving.Cli.Hosting;

internal static class Addresses
{
    /// <summary>The host and port by which this machine reaches a bound address.</summary>
    public static string Reachable(Uri address) =>
        address.Host is "0.0.0.0" or "[::]" ? $"localhost:{address.Port}" : $"{address.Host}:{address.Port}";
}

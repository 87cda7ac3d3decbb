using System.Net;
using Serving.Inference.Schema;

namespace Serving.Server.Access;

/// <summary>What the options and the bound address decide about access.</summary>
internal sealed class AccessPolicy
{
    private readonly HashSet<string> allowedHosts;
    private readonly bool checksHosts;

    public AccessPolicy(ServerOptions options, bool isLoopback)
    {
        if (options.OpenScoring && options.RequireToken)
        {
            throw new ServerStartException("--open-scoring and --require-token contradict each other. Give only one.");
        }

        ScoringIsOpen = options.OpenScoring || (isLoopback && !options.RequireToken);
        allowedHosts = options.AllowedHosts.Select(ParseAllowedHost).ToHashSet(StringComparer.OrdinalIgnoreCase);
        checksHosts = isLoopback || allowedHosts.Count > 0;
        IsLocal = isLoopback && !options.RequireToken && allowedHosts.Count == 0;
    }

    public bool ScoringIsOpen { get; }

    /// <summary>Whether only this machine can reach the server: it is on loopback, with no sign of a proxy.</summary>
    public bool IsLocal { get; }

    /// <summary>
    /// Stops a web page from reaching a loopback server through its visitor's browser, either directly (a foreign
    /// Origin) or by pointing its own name at 127.0.0.1 (a foreign Host).
    /// </summary>
    public void CheckHostAndOrigin(HttpRequest request)
    {
        if (!checksHosts)
        {
            return;
        }

        if (request.Host is { HasValue: true, Host: var host } && !IsOurs(host))
        {
            throw Foreign("Host", host);
        }

        if ((string?)request.Headers.Origin is { } origin
            && !(Uri.TryCreate(origin, UriKind.Absolute, out var page) && IsOurs(page.Host)))
        {
            throw Foreign("Origin", origin);
        }
    }

    private bool IsOurs(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || allowedHosts.Contains(host)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    private static string ParseAllowedHost(string entry)
    {
        var host = new HostString(entry.Trim()).Host;
        return Uri.CheckHostName(host) == UriHostNameType.Unknown || entry.Contains('/')
            ? throw new ServerStartException(
                $"--allowed-hosts takes host names such as models.example.com, not {UserText.Quote(entry)}.")
            : host;
    }

    private static RequestException Foreign(string header, string value) => new(
        StatusCodes.Status403Forbidden,
        $"The request's {header}, {UserText.Quote(value)}, is not this server's. If it should be, name it in " +
        "--allowed-hosts.");
}

using Serving.Registry;
using Serving.Server.Metrics;

namespace Serving.Server.Routing;

/// <summary>
/// A request's handle on one version. Its name, schema and scores all come from here, whatever is promoted meanwhile.
/// </summary>
internal sealed record Route(ModelVersion Version, VersionLoad Load, VersionMetrics Metrics)
{
    /// <summary>Set when this version stands in for one that cannot be loaded.</summary>
    public string? Warning { get; init; }

    /// <summary>Only on the route for the Production stage.</summary>
    public CanarySplit? Canary { get; init; }
}

/// <summary>A share of one version's requests, which another is to score too.</summary>
internal sealed record ShadowRoute(Route Production, Route Staging, double Share);

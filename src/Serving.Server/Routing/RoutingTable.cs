using Serving.Registry;
using Serving.Server.Metrics;

namespace Serving.Server.Routing;

/// <summary>Which version answers for each stage, alias and loaded number, at one revision. Immutable.</summary>
internal sealed class RoutingTable
{
    private readonly Dictionary<(string Model, VersionSelector Selector), Route> routes = [];
    private readonly Dictionary<VersionLoad, ShadowRoute> shadows = [];
    private readonly VersionPool pool;
    private readonly ServerMetrics metrics;

    /// <param name="onDemand">Versions to route to by number, beside those with a serving stage or an alias.</param>
    /// <param name="previous">Its versions keep their stages and aliases until their successors have loaded.</param>
    public RoutingTable(
        RegistrySnapshot registry,
        IEnumerable<ModelVersion> onDemand,
        RoutingTable? previous,
        VersionPool pool,
        ServerMetrics metrics)
    {
        Registry = registry;
        this.pool = pool;
        this.metrics = metrics;
        foreach (var model in registry.Models)
        {
            foreach (var (selector, version) in Preloaded(model))
            {
                var wanted = AddByNumber(version);
                var chosen = Choose(wanted, previous?.Find(model.Name, selector), selector);
                Add(selector, chosen.Version, chosen.Load, chosen.Warning);
            }

            DivideProduction(model);
        }

        OnDemand = [.. onDemand.Where(version => Find(version) is null).Select(AddByNumber)];
    }

    public RegistrySnapshot Registry { get; }

    /// <summary>The routes to versions that have no serving stage, no alias and no share as a canary.</summary>
    public IReadOnlyList<Route> OnDemand { get; }

    /// <summary>A version appears once for each selector that leads to it.</summary>
    public IEnumerable<Route> Routes => routes.Values;

    public Route? Find(string model, VersionSelector selector) => routes.GetValueOrDefault((model, selector));

    public Route? Find(ModelVersion version) => Find(version.Model, VersionSelector.ForNumber(version.Number));

    /// <summary>Null unless the route's version is in Production now, with a shadow.</summary>
    public ShadowRoute? FindShadow(Route route) => shadows.GetValueOrDefault(route.Load);

    /// <summary>Call once a newer table is published. Series that it does not share will expire.</summary>
    public void ReleaseMetrics()
    {
        foreach (var route in Routes)
        {
            metrics.Release(route.Version);
        }
    }

    private static IEnumerable<(VersionSelector, ModelVersion)> Preloaded(RegisteredModel model)
    {
        var aliases = model.Versions.SelectMany(version => version.Aliases).Select(VersionSelector.ForAlias);
        foreach (var selector in aliases.Prepend(VersionSelector.Staging).Prepend(VersionSelector.Production))
        {
            if (model.Find(selector) is { } version)
            {
                yield return (selector, version);
            }
        }
    }

    private static Route Choose(Route wanted, Route? previous, VersionSelector selector)
    {
        if (wanted.Load.Loaded is not null || previous?.Load.Loaded is null || wanted.Version.Artifact is null)
        {
            return wanted;
        }

        var warning = wanted.Load.Failure is null
            ? null
            : $"{new ModelUri(wanted.Version.Model, selector)} should be version {wanted.Version.Number}, which " +
              $"cannot be loaded, so version {previous.Version.Number} still answers for it.";
        return previous with { Warning = warning };
    }

    private void DivideProduction(RegisteredModel model)
    {
        if (Find(model.Name, VersionSelector.Production) is not { } production)
        {
            return;
        }

        if (model.Canary is var (number, share))
        {
            var canary = new CanarySplit(AddByNumber(model.Resolve(VersionSelector.ForNumber(number))), share);
            routes[(model.Name, VersionSelector.Production)] = production with { Canary = canary };
        }

        if (model.ShadowShare > 0 && Find(model.Name, VersionSelector.Staging) is { } staging)
        {
            shadows[production.Load] = new ShadowRoute(production, staging, model.ShadowShare);
        }
    }

    private Route AddByNumber(ModelVersion version) =>
        Find(version) ?? Add(VersionSelector.ForNumber(version.Number), version, pool.Get(version), warning: null);

    private Route Add(VersionSelector selector, ModelVersion version, VersionLoad load, string? warning)
    {
        var series = metrics.Hold(version);
        series.ShowLoad(load.Loaded?.LoadTime, failed: load.Failure is not null);
        return routes[(version.Model, selector)] = new Route(version, load, series) { Warning = warning };
    }
}

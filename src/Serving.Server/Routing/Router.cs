using Serving.Lifecycle.Versions;
using Serving.Registry;
using Serving.Server.Metrics;

namespace Serving.Server.Routing;

/// <summary>
/// Finds each request's version. Readers take no lock: every change builds a new table and publishes it in one write.
/// Nothing waits for a load while it holds a lock, so a slow model delays no other.
/// </summary>
internal sealed class Router(
    ModelRegistry registry, VersionPool pool, ServerMetrics metrics, ServerOptions options, ILogger<Router> logger)
    : IDisposable
{
    // Held from reading the registry until publishing what was read, so an older reading cannot replace a newer.
    private readonly SemaphoreSlim refreshing = new(1);
    private readonly Lock publishing = new();
    private volatile RoutingTable? table;
    private volatile bool wasReady;

    public RoutingTable Table => table ?? throw new InvalidOperationException("The router has not been started.");

    /// <summary>Completes when the Production and Staging versions at the start have loaded or failed.</summary>
    public Task Started { get; private set; } = Task.CompletedTask;

    /// <summary>
    /// Whether to be sent traffic: not while the store is out of reach and has given nothing to serve. It never turns
    /// false again, since one outage would then take every replica away at once.
    /// </summary>
    public bool IsReady
    {
        get
        {
            if (!wasReady && Started.IsCompleted && !IsCutOff)
            {
                wasReady = true;
            }

            return wasReady;
        }
    }

    private bool IsCutOff =>
        Table.Routes.Any(route => route.Load.HasFailedForNow) && Table.Routes.All(route => route.Load.Loaded is null);

    public async Task StartAsync(CancellationToken cancellation)
    {
        pool.LoadFinished += Republish;
        await RefreshAsync(adopted: null, cancellation);
        Started = WhenLoadsFinish(version => version.Stage is Stage.Production or Stage.Staging);
    }

    /// <summary>The route for a request. Its version may still be loading, or may have failed to.</summary>
    /// <exception cref="RegistryException">There is no such model or version.</exception>
    public Route Find(string model, VersionSelector selector)
    {
        var current = Table;
        if (selector.Number is null && current.Find(model, selector) is { } preloaded)
        {
            if (!preloaded.Load.Outcome.IsCompleted)
            {
                preloaded.Load.Hurry();
            }

            return preloaded;
        }

        var route = current.Find(model, selector)
            ?? current.Find(current.Registry.GetModel(model).Resolve(selector))
            ?? LoadOnDemand(model, selector);
        route.Load.MarkUsed();
        return route;
    }

    /// <summary>As above, but a request that names no version may be given to the canary.</summary>
    public Route Find(string model, VersionSelector? selector, string? routingKey)
    {
        var route = Find(model, selector ?? VersionSelector.Production);
        return (selector is null ? route.Canary?.Choose(routingKey) : null) ?? route;
    }

    /// <summary>Takes up other processes' changes, and tries failed loads again.</summary>
    public async Task PollAsync(CancellationToken cancellation)
    {
        lock (publishing)
        {
            pool.RetryFailures();
        }

        if (await registry.GetRevisionAsync(cancellation) != Table.Registry.Revision)
        {
            await RefreshAsync(adopted: null, cancellation);
        }
    }

    /// <summary>Takes up a change that this server has committed. Every request after the return sees it.</summary>
    /// <param name="loaded">The version that the change sends traffic to, if there is one.</param>
    public async Task FollowAsync(LoadedVersion? loaded = null)
    {
        await RefreshAsync(loaded, CancellationToken.None);
        if (loaded is not null)
        {
            // Another process may have moved on already, and until its version loads the old one would stand in.
            await WhenLoadsFinish(version => version.Model == loaded.Version.Model);
            Republish();
        }
    }

    /// <summary>As above. A version that leaves a stage may uncover another, which must load first.</summary>
    public async Task FollowAsync(Promotion promotion)
    {
        await FollowAsync(promotion.Loaded);
        await CatchUpAsync(promotion.Move.Version.Model, CancellationToken.None);
    }

    /// <summary>Takes up what another process has committed for a model, and waits for it to load.</summary>
    public async Task CatchUpAsync(string model, CancellationToken cancellation)
    {
        await PollAsync(cancellation);
        await WhenLoadsFinish(version => version.Model == model).WaitAsync(cancellation);
        Republish();
    }

    public void Dispose() => refreshing.Dispose();

    private async Task RefreshAsync(LoadedVersion? adopted, CancellationToken cancellation)
    {
        await refreshing.WaitAsync(cancellation);
        try
        {
            var snapshot = await registry.GetSnapshotAsync(cancellation);
            lock (publishing)
            {
                if (adopted is not null)
                {
                    pool.Adopt(adopted);
                }

                Publish(snapshot);
            }
        }
        finally
        {
            refreshing.Release();
        }
    }

    private Route LoadOnDemand(string model, VersionSelector selector)
    {
        lock (publishing)
        {
            var version = Table.Registry.GetModel(model).Resolve(selector);
            return Table.Find(version) ?? Publish(Table.Registry, demanded: version).Find(version)!;
        }
    }

    private void Republish()
    {
        lock (publishing)
        {
            Publish(Table.Registry);
        }
    }

    private RoutingTable Publish(RegistrySnapshot snapshot, ModelVersion? demanded = null)
    {
        var previous = table;
        var onDemand = (previous?.OnDemand ?? [])
            .OrderByDescending(route => route.Load.LastUse)
            .Select(route => snapshot.FindVersion(route.Version.Model, route.Version.Number))
            .Prepend(demanded)
            .OfType<ModelVersion>()
            .Take(Math.Max(1, options.CachedVersions));
        var next = table = new RoutingTable(snapshot, onDemand, previous, pool, metrics);
        previous?.ReleaseMetrics();
        pool.KeepOnly(next.Routes.Select(route => route.Version));
        foreach (var warning in Warnings(next).Except(Warnings(previous)))
        {
            logger.RouteOutdated(warning);
        }

        return next;
    }

    private static IEnumerable<string> Warnings(RoutingTable? table) =>
        table?.Routes.Select(route => route.Warning).OfType<string>() ?? [];

    private Task WhenLoadsFinish(Func<ModelVersion, bool> matters) =>
        Task.WhenAll(Table.Routes.Where(route => matters(route.Version)).Select(route => route.Load.Finished));
}

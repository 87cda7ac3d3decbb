using System.Collections.Concurrent;
using System.Threading.Channels;
using Serving.Registry;
using Serving.Server.Bulk;
using Serving.Server.Routing;
using Serving.Server.Scoring;

namespace Serving.Server.Shadow;

/// <summary>
/// Has Staging score copies of Production's requests, one at a time on a bulk thread. A request only leaves its copy
/// here, or drops it if the queue is full, so nothing that the shadow does can reach a caller.
/// </summary>
internal sealed class ShadowQueue(Router router, BulkThreads bulk, ServerOptions options) : BackgroundService
{
    private const long MostBytes = 32 * 1024 * 1024;

    private readonly Channel<ShadowRequest> waiting = Channel.CreateBounded<ShadowRequest>(options.ShadowQueueLength);
    private readonly ConcurrentDictionary<string, ShadowTally> tallies = [];
    private long bytes;

    /// <summary>For each model, those of the two versions that were compared last.</summary>
    public IEnumerable<ShadowTally> Tallies => tallies.Values.Where(IsCurrent);

    /// <summary>The figures for two versions, if this server has any.</summary>
    public ShadowTally? Find(ModelVersion? production, ModelVersion? staging) =>
        production is not null && staging is not null
        && tallies.TryGetValue(production.Model, out var tally) && tally.Compares(production, staging)
            ? tally
            : null;

    /// <summary>Call for each request that has been answered, while its bytes are still valid.</summary>
    public void Offer(IScoringCall call, Route route, int predictedRows)
    {
        if (router.Table.FindShadow(route) is not { } shadow || Random.Shared.NextDouble() >= shadow.Share)
        {
            return;
        }

        var tally = tallies.AddOrUpdate(route.Version.Model, (_, pair) => NewTally(pair), Renew, shadow);
        if (!TryEnqueue(call, predictedRows, shadow, tally))
        {
            tally.CountDropped();
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await foreach (var request in waiting.Reader.ReadAllAsync(stoppingToken))
        {
            var size = request.Size;
            await request.RunAsync(bulk, stoppingToken);
            Interlocked.Add(ref bytes, -size);
        }
    }

    private static ShadowTally NewTally(ShadowRoute shadow) => new(shadow.Production.Version, shadow.Staging.Version);

    private static ShadowTally Renew(string model, ShadowTally tally, ShadowRoute shadow) =>
        tally.Compares(shadow.Production.Version, shadow.Staging.Version) ? tally : NewTally(shadow);

    // The tally of a deleted version is dropped.
    private bool IsCurrent(ShadowTally tally)
    {
        var exists = router.Table.Registry.FindVersion(tally.Staging.Model, tally.Staging.Number) is not null;
        return exists || !tallies.TryRemove(new(tally.Staging.Model, tally));
    }

    private bool TryEnqueue(IScoringCall call, int predictedRows, ShadowRoute shadow, ShadowTally tally)
    {
        var size = call.Request.Bytes.Length;
        if (Interlocked.Add(ref bytes, size) <= MostBytes && waiting.Reader.Count < options.ShadowQueueLength)
        {
            var copy = call.Request.Copy();
            if (waiting.Writer.TryWrite(new ShadowRequest(copy, call.DetachDecoder(), predictedRows, shadow, tally)))
            {
                return true;
            }

            copy.Dispose();
        }

        Interlocked.Add(ref bytes, -size);
        return false;
    }
}

using System.Diagnostics;
using Serving.Server.Bulk;
using Serving.Server.Metrics;
using Serving.Server.Overload;
using Serving.Server.Routing;
using Serving.Server.Shadow;

namespace Serving.Server.Scoring;

/// <summary>The one path behind every protocol: route, decode against that version's schema, score, reply.</summary>
internal sealed class ScoringPipeline(
    Router router, ServerMetrics metrics, BulkThreads bulk, ShadowQueue shadow, Admission admission)
{
    /// <param name="route">The version that a stream began with, or null to find one.</param>
    /// <returns>The route that answered.</returns>
    public async ValueTask<Route> ScoreAsync(IScoringCall call, Route? route, CancellationToken cancellation)
    {
        var received = Stopwatch.GetTimestamp();
        try
        {
            using var place = admission.Admit();
            var target = await call.ReceiveAsync();
            route ??= router.Find(target.Model, target.Selector, target.RoutingKey);
            var loaded = await route.Load.Outcome.WaitAsync(cancellation);
            using var work = new ScoringWork(call, target, route, loaded.Scorer, cancellation);
            var isSmall = work.DecodeIfSmall();
            using var turn = isSmall ? default : admission.LargeRequests.Take(1);
            using var memory = isSmall ? default : admission.Bytes.Take(call.Request.Bytes.Length);
            while (!(isSmall ? work.Advance() : await bulk.RunAsync(target.Model, work.Advance)))
            {
                await call.SendPartAsync();
            }

            work.Count(Stopwatch.GetElapsedTime(received));
            shadow.Offer(call, route, work.PredictedRows);
            return route;
        }
        catch (Exception error) when (!Disconnects.Caused(error, cancellation))
        {
            var status = RequestException.From(error)?.Status ?? StatusCodes.Status500InternalServerError;
            (route?.Metrics.Errors ?? metrics.Unrouted).Count(call.Protocol, status);
            throw;
        }
    }
}

using System.Diagnostics;
using Serving.Inference.Columns;
using Serving.Inference.Scoring;
using Serving.Server.Bulk;
using Serving.Server.Routing;
using Serving.Server.Scoring;

namespace Serving.Server.Shadow;

/// <summary>
/// A copy of a request. Production scores it again beside Staging, so that both are timed on the same thread under
/// the same load, and the request itself need not copy its predictions.
/// </summary>
/// <param name="predictedRows">Those for which Production gave the caller a prediction.</param>
internal sealed class ShadowRequest(
    PooledBytes bytes, RowsDecoder decode, int predictedRows, ShadowRoute shadow, ShadowTally tally)
{
    public int Size => bytes.Bytes.Length;

    /// <summary>Adds the outcome to the tally, and frees the copy. It never fails.</summary>
    public async Task RunAsync(BulkThreads bulk, CancellationToken cancellation)
    {
        try
        {
            var (production, staging) = (shadow.Production.Load, shadow.Staging.Load);
            if (!staging.Outcome.IsCompleted)
            {
                tally.CountDropped();
                return;
            }

            var (first, second) = ((await production.Outcome).Scorer, (await staging.Outcome).Scorer);
            var model = shadow.Production.Version.Model;
            tally.Count(await bulk.RunAsync(model, () => Compare(first, second, cancellation)));
        }
        catch (Exception error)
        {
            tally.CountFailure(predictedRows, error.Message);
        }
        finally
        {
            bytes.Dispose();
        }
    }

    private ShadowOutcome Compare(Scorer first, Scorer second, CancellationToken cancellation)
    {
        using var expected = Score(first, cancellation, out var productionTime);
        using var actual = Score(second, cancellation, out var stagingTime);
        return ShadowOutcome.Of(expected, actual) with { ProductionTime = productionTime, StagingTime = stagingTime };
    }

    private Predictions Score(Scorer scorer, CancellationToken cancellation, out TimeSpan time)
    {
        using var rows = decode(bytes, scorer.Model.Schema);
        var started = Stopwatch.GetTimestamp();
        var predictions = scorer.Score(rows, cancellation);
        time = Stopwatch.GetElapsedTime(started);
        return predictions;
    }
}

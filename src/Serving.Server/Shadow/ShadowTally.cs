using Serving.Registry;

namespace Serving.Server.Shadow;

/// <summary>All that the shadow has found about one pair of versions, on this server. Thread-safe.</summary>
internal sealed class ShadowTally(ModelVersion production, ModelVersion staging)
{
    private const int TimedRequests = 1000;

    private readonly Lock counting = new();
    private readonly Queue<(TimeSpan Production, TimeSpan Staging)> latest = [];
    private ShadowOutcome sum;
    private long requests;
    private long failedRequests;
    private long dropped;

    public ModelVersion Production => production;

    public ModelVersion Staging => staging;

    public ShadowOutcome Sum
    {
        get
        {
            lock (counting)
            {
                return sum;
            }
        }
    }

    public bool Compares(ModelVersion first, ModelVersion second) =>
        (first.Number, first.Artifact, second.Number, second.Artifact)
        == (production.Number, production.Artifact, staging.Number, staging.Artifact);

    public void CountDropped() => Interlocked.Increment(ref dropped);

    public void CountFailure(string reason)
    {
        lock (counting)
        {
            failedRequests++;
            sum.LastFailure = reason;
        }
    }

    public void Count(ShadowOutcome outcome)
    {
        lock (counting)
        {
            requests++;
            sum.Add(outcome);
            latest.Enqueue((outcome.ProductionTime, outcome.StagingTime));
            if (latest.Count > TimedRequests)
            {
                latest.Dequeue();
            }
        }
    }

    public ShadowReport Report(double share)
    {
        lock (counting)
        {
            return new ShadowReport(share, production.Number, staging.Number)
            {
                Requests = requests,
                Rows = sum.Rows,
                Dropped = Interlocked.Read(ref dropped),
                FailedRequests = failedRequests,
                FailedRows = sum.FailedRows,
                LastFailure = sum.LastFailure,
                Agreement = sum.Rows == 0 ? null : (double)sum.AgreedRows / sum.Rows,
                MeanDifference = sum.MeasuredRows == 0 ? null : Finite(sum.DifferenceSum / sum.MeasuredRows),
                LargestDifference = sum.MeasuredRows == 0 ? null : Finite(sum.LargestDifference),
                ProductionSeconds = Latency.Of(latest.Select(times => times.Production)),
                StagingSeconds = Latency.Of(latest.Select(times => times.Staging)),
            };
        }
    }

    // JSON has no infinity, and the difference of two huge predictions may overflow.
    private static double Finite(double value) => Math.Min(value, double.MaxValue);
}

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

    public void CountFailure(int rows, string reason)
    {
        lock (counting)
        {
            failedRequests++;
            sum.FailedRows += rows;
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

    public ShadowReport Report(RegisteredModel model) => Report() with
    {
        Share = model.ShadowShare,
        Running = model.ShadowIsRunning && model.Find(VersionSelector.Staging)?.Number == staging.Number,
    };

    /// <summary>The figures alone, without the shadow's setting.</summary>
    public ShadowReport Report()
    {
        lock (counting)
        {
            return new ShadowReport(Share: 0, production.Number, staging.Number)
            {
                Requests = requests,
                Rows = sum.Rows,
                Dropped = Interlocked.Read(ref dropped),
                FailedRequests = failedRequests,
                FailedRows = sum.FailedRows,
                LastFailure = sum.LastFailure,
                Agreement = sum.Agreement,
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

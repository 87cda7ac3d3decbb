using Serving.Inference.Columns;

namespace Serving.Inference.Drift;

/// <summary>
/// Histograms of a model's recent traffic. The window slides in twelfths of its length, and keeps no row. Thread-safe.
/// </summary>
/// <param name="model">It must have a reference.</param>
public sealed class DriftWindow(Model model, TimeSpan length, TimeProvider clock)
{
    private const int Parts = 12;
    private const int MostShards = 8;

    // A larger batch is counted apart, so that other requests wait only for the sum.
    private const int MostRowsUnderLock = 32;

    private readonly Reference reference = model.Reference ?? throw new ArgumentException("It has no reference.");
    private readonly long partLength = Math.Max(1, (long)(length.TotalSeconds / Parts * clock.TimestampFrequency));

    // Each core counts in its own, so that the counts stay in its cache and it seldom waits.
    private readonly Shard[] shards =
        [.. Enumerable.Range(0, Math.Min(Environment.ProcessorCount, MostShards)).Select(_ => new Shard())];

    private long CurrentPart => clock.GetTimestamp() / partLength;

    public void Add(Batch rows, Predictions predictions)
    {
        var apart = rows.RowCount > MostRowsUnderLock ? new Histograms(reference) : null;
        apart?.Add(rows, predictions);
        var shard = shards[Thread.GetCurrentProcessorId() % shards.Length];
        lock (shard.Counting)
        {
            var current = shard.CountsOf(CurrentPart, reference);
            if (apart is null)
            {
                current.Add(rows, predictions);
            }
            else
            {
                current.Add(apart);
            }
        }
    }

    public DriftReport Report()
    {
        var sum = new Histograms(reference);
        foreach (var shard in shards)
        {
            lock (shard.Counting)
            {
                shard.AddTo(sum, CurrentPart);
            }
        }

        return DriftReport.Of(model, sum);
    }

    private sealed class Shard
    {
        private readonly (long Number, Histograms? Counts)[] parts = new (long, Histograms?)[Parts];

        public Lock Counting { get; } = new();

        public Histograms CountsOf(long now, Reference reference)
        {
            ref var part = ref parts[now % Parts];
            if (part.Counts is null || part.Number != now)
            {
                part = (now, new Histograms(reference));
            }

            return part.Counts!;
        }

        public void AddTo(Histograms sum, long now)
        {
            foreach (var (number, counts) in parts)
            {
                if (counts is not null && now - number < Parts)
                {
                    sum.Add(counts);
                }
            }
        }
    }
}

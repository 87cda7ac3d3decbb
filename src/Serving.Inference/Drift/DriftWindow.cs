using Serving.Inference.Columns;

namespace Serving.Inference.Drift;

/// <summary>
/// Histograms of a model's recent traffic. The window slides in twelfths of its length, and keeps no row. Thread-safe.
/// </summary>
/// <param name="model">It must have a reference.</param>
public sealed class DriftWindow(Model model, TimeSpan length, TimeProvider clock)
{
    private const int Parts = 12;

    // A larger batch is counted apart, so that other requests wait only for the sum.
    private const int MostRowsUnderLock = 32;

    private readonly Reference reference = model.Reference ?? throw new ArgumentException("It has no reference.");
    private readonly long partLength = Math.Max(1, (long)(length.TotalSeconds / Parts * clock.TimestampFrequency));
    private readonly (long Number, Histograms? Counts)[] parts = new (long, Histograms?)[Parts];
    private readonly Lock counting = new();

    private long CurrentPart => clock.GetTimestamp() / partLength;

    public void Add(Batch rows, Predictions predictions)
    {
        var apart = rows.RowCount > MostRowsUnderLock ? new Histograms(reference) : null;
        apart?.Add(rows, predictions);
        lock (counting)
        {
            if (apart is null)
            {
                Current().Add(rows, predictions);
            }
            else
            {
                Current().Add(apart);
            }
        }
    }

    public DriftReport Report()
    {
        var sum = new Histograms(reference);
        lock (counting)
        {
            var now = CurrentPart;
            foreach (var (number, counts) in parts)
            {
                if (counts is not null && now - number < Parts)
                {
                    sum.Add(counts);
                }
            }
        }

        return DriftReport.Of(model, sum);
    }

    private Histograms Current()
    {
        var now = CurrentPart;
        ref var part = ref parts[now % Parts];
        if (part.Counts is null || part.Number != now)
        {
            part = (now, new Histograms(reference));
        }

        return part.Counts!;
    }
}

using Prometheus;

namespace Serving.Server.Metrics;

/// <summary>A family whose values are worked out for each scrape. Not thread-safe.</summary>
internal sealed class ScrapedSeries
{
    private readonly Func<double, string[], ChildBase> write;
    private HashSet<ChildBase> earlier = [];
    private HashSet<ChildBase> current = [];

    public ScrapedSeries(Gauge family) => write = (value, labels) =>
    {
        var series = family.WithLabels(labels);
        series.Set(value);
        return series;
    };

    public ScrapedSeries(Counter family) => write = (value, labels) =>
    {
        var series = family.WithLabels(labels);
        series.IncTo(value);
        return series;
    };

    /// <summary>Ends a scrape: the series that were not set since the last one are removed.</summary>
    public static void RemoveUnset(params ScrapedSeries[] families)
    {
        foreach (var family in families)
        {
            foreach (var series in family.earlier.Except(family.current))
            {
                series.Remove();
            }

            (family.earlier, family.current) = (family.current, []);
        }
    }

    /// <summary>A null value leaves the series out.</summary>
    public void Set(double? value, string[] labels)
    {
        if (value is { } known)
        {
            current.Add(write(known, labels));
        }
    }
}

using System.Globalization;
using Prometheus;
using Serving.Registry;

namespace Serving.Server.Metrics;

/// <summary>The series of one version in one stage, resolved once so that a request looks no label up.</summary>
internal sealed class VersionMetrics
{
    private readonly Traffic[] traffic;
    private readonly Gauge.Child loaded;
    private readonly Gauge.Child loadFailed;
    private readonly Gauge.Child loadDuration;

    public VersionMetrics(ServerMetrics families, ModelVersion version)
    {
        string[] labels = [version.Model, version.Number.ToString(CultureInfo.InvariantCulture), $"{version.Stage}"];
        traffic = Array.ConvertAll(
            Enum.GetValues<Protocol>(), protocol => new Traffic(families, [.. labels, protocol.Label()]));
        loaded = families.Loaded.WithLabels(labels);
        loadFailed = families.LoadFailed.WithLabels(labels);
        loadDuration = families.LoadDuration.WithLabels(labels);
        Errors = new ErrorCounters(families.Errors, labels);
    }

    public ErrorCounters Errors { get; }

    /// <param name="loadTime">Null unless the version is loaded.</param>
    public void ShowLoad(TimeSpan? loadTime, bool failed)
    {
        loaded.Set(loadTime is null ? 0 : 1);
        loadFailed.Set(failed ? 1 : 0);
        loadDuration.Set(loadTime?.TotalSeconds ?? 0);
    }

    public void CountAnswer(Protocol protocol, int rows, int badRows, TimeSpan scoringTime, TimeSpan requestTime)
    {
        var series = traffic[(int)protocol];
        series.RequestDuration.Observe(requestTime.TotalSeconds);
        series.ScoringDuration.Observe(scoringTime.TotalSeconds);
        series.BatchRows.Observe(rows);
        series.Rows.Inc(rows - badRows);
        if (badRows > 0)
        {
            series.RowErrors.Inc(badRows);
        }
    }

    public void Remove()
    {
        Array.ForEach(traffic, series => series.Remove());
        loaded.Remove();
        loadFailed.Remove();
        loadDuration.Remove();
        Errors.Remove();
    }

    private sealed class Traffic(ServerMetrics families, string[] labels)
    {
        public Histogram.Child RequestDuration { get; } = families.RequestDuration.WithLabels(labels);

        public Histogram.Child ScoringDuration { get; } = families.ScoringDuration.WithLabels(labels);

        public Histogram.Child BatchRows { get; } = families.BatchRows.WithLabels(labels);

        public Counter.Child Rows { get; } = families.Rows.WithLabels(labels);

        public Counter.Child RowErrors { get; } = families.RowErrors.WithLabels(labels);

        public void Remove()
        {
            RequestDuration.Remove();
            ScoringDuration.Remove();
            BatchRows.Remove();
            Rows.Remove();
            RowErrors.Remove();
        }
    }
}

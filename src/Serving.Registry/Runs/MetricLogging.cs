using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database;

namespace Serving.Registry;

/// <summary>Adds points to a run's history, and to the logged models that they name, each point once.</summary>
internal static class MetricLogging
{
    public static async Task AddAsync(
        RegistryContext context, RunRow run, IReadOnlyList<Metric> metrics, CancellationToken cancellation)
    {
        var points = metrics.Select(metric => metric with { At = Timestamps.Truncate(metric.At) }).ToList();
        var stored = await Alike(context.Metrics, run, points).ToListAsync(cancellation);
        var plain = points.Select(point => point with { ModelId = null, Dataset = null });
        foreach (var point in plain.Except(stored.Select(row => row.ToRecord())))
        {
            Names.CheckKey(point.Key);
            context.Metrics.Add(new MetricRow { RunId = run.Id, Key = point.Key }).Entity.Set(point);
            UpdateLatest(run, point);
        }

        foreach (var ofModel in points.Where(point => point.ModelId is not null).GroupBy(point => point.ModelId!))
        {
            await AddToModelAsync(context, run, ofModel.Key, [.. ofModel], cancellation);
        }
    }

    private static async Task AddToModelAsync(
        RegistryContext context, RunRow run, string modelId, List<Metric> points, CancellationToken cancellation)
    {
        if (!await context.LoggedModels.AnyAsync(model => model.Id == modelId, cancellation))
        {
            throw LoggedModelStore.Unknown(modelId);
        }

        var stored = await Alike(context.LoggedModelMetrics.Where(row => row.ModelId == modelId), run, points)
            .ToListAsync(cancellation);
        foreach (var point in points.Except(stored.Select(row => row.ToRecord())))
        {
            context.LoggedModelMetrics.Add(new LoggedModelMetricRow
            {
                ModelId = modelId,
                RunId = run.Id,
                Key = point.Key,
                DatasetName = point.Dataset?.Name,
                DatasetDigest = point.Dataset?.Digest,
            }).Entity.Set(point);
        }
    }

    // The stored points that may equal one of these, which are few however long the history is.
    private static IQueryable<TRow> Alike<TRow>(IQueryable<TRow> rows, RunRow run, List<Metric> points)
        where TRow : MetricPointRow
    {
        var keys = points.Select(point => point.Key).Distinct().ToList();
        var (first, last) = (points.Min(point => point.At), points.Max(point => point.At));
        return rows.AsNoTracking().Where(row =>
            row.RunId == run.Id && EF.Parameter(keys).Contains(row.Key) && row.At >= first && row.At <= last);
    }

    private static void UpdateLatest(RunRow run, Metric metric)
    {
        var latest = run.LatestMetrics.Find(row => row.Key == metric.Key);
        if (latest is null)
        {
            latest = new LatestMetricRow { RunId = run.Id, Key = metric.Key };
            latest.Set(metric);
            run.LatestMetrics.Add(latest);
        }
        else if (Rank(metric).CompareTo(Rank(latest.ToRecord())) > 0)
        {
            latest.Set(metric);
        }
    }

    private static (long, DateTimeOffset, double) Rank(Metric metric) => (metric.Step, metric.At, metric.Value);
}

using Prometheus;
using Serving.Inference.Drift;
using Serving.Server.Metrics;
using Serving.Server.Routing;

namespace Serving.Server.Drift;

/// <summary>Exports the drift of each loaded version. A column has series only while it has enough rows.</summary>
internal sealed class DriftMetrics(IMetricFactory factory, Router router)
{
    // Of a model with thousands of inputs or outputs, those that have moved most.
    private const int MostColumns = 100;

    private static readonly string[] Version = ["model", "version", "stage"];
    private static readonly string[] Column = [.. Version, "kind", "column"];

    private readonly ScrapedSeries rows =
        new(factory.CreateGauge("serving_drift_window_rows", "Rows in the window of live traffic.", Version));

    private readonly ScrapedSeries psi =
        new(factory.CreateGauge("serving_drift_psi", "The population stability index.", Column));

    private readonly ScrapedSeries level =
        new(factory.CreateGauge("serving_drift_level", "0 for stable, 1 for moderate and 2 for drifted.", Column));

    private readonly ScrapedSeries missing =
        new(factory.CreateGauge("serving_drift_missing_ratio", "The share of live rows with no value.", Column));

    private readonly ScrapedSeries referenceMissing = new(factory.CreateGauge(
        "serving_drift_reference_missing_ratio", "The share of the reference's rows with no value.", Column));

    private readonly ScrapedSeries unseen = new(factory.CreateGauge(
        "serving_drift_unseen_ratio", "The share of live rows with a category that the model does not know.", Column));

    private readonly ScrapedSeries expectedUnseen = new(factory.CreateGauge(
        "serving_drift_expected_unseen_ratio", "What the unseen share would be with no drift.", Column));

    public void Collect()
    {
        foreach (var route in router.Table.Routes.DistinctBy(route => route.Load))
        {
            if (route.Load.Drift?.Report() is { } report)
            {
                Collect(report, [route.Version.Model, $"{route.Version.Number}", $"{route.Version.Stage}"]);
            }
        }

        ScrapedSeries.RemoveUnset(rows, psi, level, missing, referenceMissing, unseen, expectedUnseen);
    }

    private static IEnumerable<(string Kind, ColumnDrift Column)> MostMoved(
        string kind, IEnumerable<ColumnDrift> columns) =>
        columns.OrderByDescending(column => column.Psi).Take(MostColumns).Select(column => (kind, column));

    private void Collect(DriftReport report, string[] version)
    {
        rows.Set(report.Rows, version);
        var columns = MostMoved("input", report.Inputs).Concat(MostMoved("score", report.Scores));
        foreach (var (kind, column) in columns.Where(pair => pair.Column.Psi is not null))
        {
            string[] labels = [.. version, kind, column.Name];
            psi.Set(column.Psi, labels);
            level.Set(column.Status - DriftStatus.Stable, labels);
            missing.Set(column.MissingRate, labels);
            referenceMissing.Set(column.ReferenceMissingRate, labels);
            unseen.Set(column.UnseenRate, labels);
            expectedUnseen.Set(column.ExpectedUnseenRate, labels);
        }
    }
}

using Prometheus;
using Serving.Server.Metrics;

namespace Serving.Server.Shadow;

/// <summary>Exports each model's tally. Its series end when another pair of versions is compared.</summary>
internal sealed class ShadowMetrics(IMetricFactory factory, ShadowQueue shadow)
{
    private static readonly string[] Pair = ["model", "production", "staging"];

    private readonly ScrapedSeries requests = new(factory.CreateCounter(
        "serving_shadow_requests_total", "Requests chosen for the shadow.", [.. Pair, "outcome"]));

    private readonly ScrapedSeries rows = new(factory.CreateCounter(
        "serving_shadow_rows_total", "Rows that Production scored, by how Staging fared.", [.. Pair, "outcome"]));

    private readonly ScrapedSeries difference = new(factory.CreateCounter(
        "serving_shadow_difference_total", "The sum over rows of the difference between the two scores.", Pair));

    private readonly ScrapedSeries seconds = new(factory.CreateCounter(
        "serving_shadow_scoring_seconds_total", "Time that each version took in the shadow.", [.. Pair, "stage"]));

    public void Collect()
    {
        foreach (var tally in shadow.Tallies)
        {
            string[] pair = [tally.Staging.Model, $"{tally.Production.Number}", $"{tally.Staging.Number}"];
            var (report, sum) = (tally.Report(), tally.Sum);
            requests.Set(report.Requests, [.. pair, "compared"]);
            requests.Set(report.FailedRequests, [.. pair, "failed"]);
            requests.Set(report.Dropped, [.. pair, "dropped"]);
            rows.Set(sum.AgreedRows, [.. pair, "agreed"]);
            rows.Set(sum.Rows - sum.AgreedRows, [.. pair, "differed"]);
            rows.Set(sum.FailedRows, [.. pair, "failed"]);
            difference.Set(sum.DifferenceSum, pair);
            seconds.Set(sum.ProductionTime.TotalSeconds, [.. pair, "Production"]);
            seconds.Set(sum.StagingTime.TotalSeconds, [.. pair, "Staging"]);
        }

        ScrapedSeries.RemoveUnset(requests, rows, difference, seconds);
    }
}

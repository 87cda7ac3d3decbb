using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Serving.Inference.Columns;
using Serving.Inference.Drift;
using Serving.Inference.Scoring;
using Serving.Registry;
using static Serving.Server.Tests.TestHost;

namespace Serving.Server.Tests.Promotion;

/// <summary>Holds the dashboard and the alerts to what a server exports.</summary>
public sealed partial class MonitoringTests
{
    // Prometheus adds these.
    private static readonly string[] TargetLabels = ["job", "instance"];

    [Fact]
    public async Task EveryNameLabelAndValueInAQueryIsExported()
    {
        var exported = await ScrapeABusyServerAsync();
        var queries = Queries().Where(query => !query.StartsWith("up{", StringComparison.Ordinal)).ToList();

        Assert.True(queries.Count > 20);
        Assert.All(queries, query =>
        {
            var selectors = Selector().Matches(query);
            Assert.NotEmpty(selectors);
            foreach (Match selector in selectors)
            {
                var series = exported.Where(line => Selector().Match(line).Groups[1].Value == selector.Groups[1].Value);
                AssertExported(string.Join('\n', series), selector.Groups[2].Value, query);
            }
        });
    }

    private static void AssertExported(string series, string matchers, string query)
    {
        Assert.NotEmpty(series);
        var grouped = Grouping().Matches(query).SelectMany(match => match.Groups[1].Value.Split(", "));
        Assert.All(grouped.Except(TargetLabels), label => Assert.Matches($"[{{,]{label}=", series));
        foreach (var matcher in Matcher().Matches(matchers).Where(match => match.Groups[1].Value != "job"))
        {
            var values = matcher.Groups[2].Value.Replace("$model", "churn").Split('|');
            Assert.All(values, value => Assert.Contains($"{matcher.Groups[1].Value}=\"{value}\"", series));
        }
    }

    private static IEnumerable<string> Queries()
    {
        var dashboard = JsonNode.Parse(File.ReadAllText(RepositoryFiles.PathOf("deploy/grafana/dashboard.json")))!;
        var targets = dashboard["panels"]!.AsArray().SelectMany(panel => panel!["targets"]!.AsArray());
        var alerts = Alert().Matches(File.ReadAllText(RepositoryFiles.PathOf("deploy/prometheus/alerts.yml")));
        return targets.Select(target => (string)target!["expr"]!).Concat(alerts.Select(alert => alert.Groups[1].Value));
    }

    private static async Task<string[]> ScrapeABusyServerAsync()
    {
        var model = TestModels.Churn();
        using var rows = new Batch(model.Schema);
        rows.AddRows();
        using var predictions = new Scorer(model).Score(rows);
        await using var host = await CreateAsync();
        await host.RegisterAsync("churn", model.With(Reference.Of(rows, predictions)), Stage.Production);
        await host.RegisterAsync("churn", model, Stage.Staging);
        await host.Registry.Traffic.SetShadowAsync("churn", 1);
        await host.StartAsync();
        var lines = Enumerable.Repeat("41,gold,true", DriftReport.MinimumRows).Prepend("age,plan,active");
        await host.PostAsync("/v1/models/churn/predict", string.Join('\n', lines));
        await EventuallyAsync(async () => (await host.GetAsync("/metrics")).Text.Contains("shadow_rows_total{"));
        return Array.FindAll((await host.GetAsync("/metrics")).Text.Split('\n'), line => !line.StartsWith('#'));
    }

    [GeneratedRegex(@"\b((?:serving|process|dotnet)_\w+)(?:\{([^}]*)\})?")]
    private static partial Regex Selector();

    [GeneratedRegex("(\\w+)(?:=~|!=|=)\"([^\"]*)\"")]
    private static partial Regex Matcher();

    [GeneratedRegex(@"by \(([^)]*)\)")]
    private static partial Regex Grouping();

    [GeneratedRegex(@"expr: (.*?)\n\s+for:", RegexOptions.Singleline)]
    private static partial Regex Alert();
}

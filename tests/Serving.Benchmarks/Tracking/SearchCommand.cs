using System.CommandLine;
using System.Diagnostics;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Serving.Registry;
using Serving.Server;

namespace Serving.Benchmarks.Tracking;

/// <summary>Times MLflow's search of runs over HTTP, and checks each page against a search in memory.</summary>
internal sealed class SearchCommand : Command
{
    private const int Runs = 20_000;
    private const int Metrics = 20;
    private const int Turns = 7;
    private const string Token = "a-token-for-this-benchmark";
    private const string Filter = "metrics.m1 > 0.5 AND metrics.m2 < 0.9 AND params.depth != '3'";

    public SearchCommand()
        : base("search", "Search 20,000 runs of 20 metrics each") => SetAction((_, _) => RunAsync());

    private static async Task RunAsync()
    {
        var home = Directory.CreateTempSubdirectory();
        try
        {
            var expected = await FillAsync(home.FullName);
            var options = new ServerOptions { Home = home.FullName, Port = 0, GrpcPort = 0, AdminToken = Token };
            await using var server = await ModelServer.StartAsync(options, CancellationToken.None);
            using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
            (http.BaseAddress, http.DefaultRequestHeaders.Authorization) = (server.HttpAddress, new("Bearer", Token));
            string[][] rows = [await TimeAsync(http, 100, expected), await TimeAsync(http, 1000, expected)];
            Figures.PrintTable($"{Filter}, by metrics.m0", ["runs in the page", "first, seconds", "later"], rows);
            Console.WriteLine($"\n{Figures.Hardware}");
        }
        finally
        {
            home.Delete(recursive: true);
        }
    }

    /// <returns>The names of the runs that the search should find, in order.</returns>
    private static async Task<List<string>> FillAsync(string home)
    {
        var random = new Random(1);
        var runs = Enumerable.Range(0, Runs).Select(index => new ChildRun($"r{index}", NextLog(random), [])).ToList();
        using var registry = await ModelRegistry.OpenAsync(home);
        var parent = await registry.Runs.StartAsync("parent", "benchmark");
        foreach (var part in runs.Chunk(200))
        {
            await registry.Runs.AddChildrenAsync(parent.Id, part);
        }

        return
        [
            .. runs.Where(run => run.Log is { Metrics: [_, { Value: > 0.5 }, { Value: < 0.9 }, ..] })
                .Where(run => run.Log.Parameters["depth"] != "3")
                .OrderByDescending(run => run.Log.Metrics[0].Value)
                .Select(run => run.Name),
        ];
    }

    private static RunLog NextLog(Random random) => new()
    {
        Metrics = [.. Enumerable.Range(0, Metrics).Select(index => new Metric($"m{index}", random.NextDouble()))],
        Parameters = new Dictionary<string, string> { ["depth"] = $"{random.Next(10)}" },
    };

    private static async Task<string[]> TimeAsync(HttpClient http, int size, List<string> expected)
    {
        var search = new { experiment_ids = "0", filter = Filter, order_by = "metrics.m0 DESC", max_results = size };
        var seconds = new double[1 + Turns];
        for (var turn = 0; turn < seconds.Length; turn++)
        {
            var started = Stopwatch.GetTimestamp();
            using var reply = await http.PostAsJsonAsync("/api/2.0/mlflow/runs/search", search);
            var text = await reply.Content.ReadAsStringAsync();
            seconds[turn] = Stopwatch.GetElapsedTime(started).TotalSeconds;
            var names = JsonNode.Parse(text)!["runs"]?.AsArray().Select(run => (string)run!["info"]!["run_name"]!);
            if (names?.SequenceEqual(expected.Take(size)) != true)
            {
                throw new BenchmarkException($"The page of {size} runs is not the right one.");
            }
        }

        return [$"{size}", $"{seconds[0]:F2}", Figures.Spread(seconds[1..])];
    }
}

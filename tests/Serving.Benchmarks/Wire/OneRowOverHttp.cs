using System.Globalization;

namespace Serving.Benchmarks.Wire;

/// <summary>Requests a second under <c>wrk -c16</c>, which sends a thousand different rows in turn.</summary>
internal static class OneRowOverHttp
{
    // Many short turns, since a shared machine's speed swings by more than the cost of tracking drift.
    private const int TurnCount = 31;

    private const string Script = """
        local requests, sent = {}, 0
        function init(arguments)
          for body in io.lines(arguments[1]) do
            table.insert(requests, wrk.format("POST", nil, {["Content-Type"] = "application/json"}, body))
          end
        end
        function request()
          sent = sent % #requests + 1
          return requests[sent]
        end
        function done(summary)
          local failed = 0
          for _, count in pairs(summary.errors) do failed = failed + count end
          io.write(summary.requests, " ", summary.duration, " ", failed)
        end
        """;

    public static async Task RunAsync(WireBenchmark benchmark)
    {
        var model = new WireModel("small", trees: 100);
        using var empty = benchmark.StartEmptyServer();
        using var serving = benchmark.StartServing(await WireModel.RegisterAsync(benchmark.NewPath(), model));
        Console.WriteLine("One row over HTTP, 100 trees (target 0.60 or more)");
        await CompareAsync(benchmark, model, serving, empty, "for the empty server");
    }

    public static async Task RunDriftAsync(WireBenchmark benchmark)
    {
        var model = new WireModel("small", trees: 100);
        var home = await WireModel.RegisterAsync(benchmark.NewPath(), model);
        using var tracking = benchmark.StartServing(home);
        using var plain = benchmark.StartServing(home, "--drift-window", "0");
        Console.WriteLine("One row over HTTP, with drift tracked (target 0.95 or more)");
        await CompareAsync(benchmark, model, tracking, plain, "without");
        using var http = new HttpClient();
        var metrics = await http.GetStringAsync(new Uri($"http://127.0.0.1:{tracking.Port}/metrics"));
        WireRows.Require(metrics.Contains("serving_drift_psi{", StringComparison.Ordinal));
    }

    private static async Task CompareAsync(
        WireBenchmark benchmark, WireModel model, ServerProcess serving, ServerProcess other, string yardstick)
    {
        var rows = new WireRows(model, 1000);
        var (script, bodies) = (benchmark.NewPath(), benchmark.NewPath());
        await File.WriteAllTextAsync(script, Script);
        await File.WriteAllLinesAsync(bodies, Enumerable.Range(0, rows.Count).Select(rows.ToJson));
        CheckReplies(serving, rows);
        other.Connect(other.Port).Dispose();

        (double Rate, double Nanoseconds) Measure(ServerProcess server, int seconds)
        {
            var before = server.ProcessorTime;
            var url = $"http://127.0.0.1:{server.Port}{rows.PredictPath}";
            var output = Programs.Run("wrk", "-t1", "-c16", $"-d{seconds}s", "-s", script, url, "--", bodies);
            var figures = Array.ConvertAll(
                output.Split('\n')[^1].Split(' '), text => double.Parse(text, CultureInfo.InvariantCulture));
            var (requests, microseconds, failures) = (figures[0], figures[1], figures[2]);
            WireRows.Require(failures == 0);
            return (requests / microseconds * 1e6, (server.ProcessorTime - before).TotalNanoseconds / requests);
        }

        Measure(serving, seconds: 6);
        Measure(other, seconds: 6);
        var rates = new Turns("requests a second", yardstick);
        var costs = new Turns("ns a request", yardstick);
        for (var turn = 0; turn < TurnCount; turn++)
        {
            var (ours, theirs) = (Measure(serving, seconds: 1), Measure(other, seconds: 1));
            rates.Add(ours.Rate, theirs.Rate);
            costs.Add(ours.Nanoseconds, theirs.Nanoseconds);
        }

        CheckReplies(serving, rows);
        Console.WriteLine($"  {rates}\n  server's CPU: {costs}");
    }

    // Reading the replies in wrk would slow it, and so flatter the slower server. It only counts failures.
    private static void CheckReplies(ServerProcess server, WireRows rows)
    {
        using var connection = new Http1Connection(server);
        for (var row = 0; row < rows.Count; row++)
        {
            var reply = connection.Send(Http1Connection.Encode(rows.PredictPath, rows.ToJson(row)));
            rows.CheckJson(reply.ToArray(), row..(row + 1));
        }
    }
}

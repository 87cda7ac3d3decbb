using System.Globalization;

namespace Serving.Benchmarks.Wire;

/// <summary>Requests a second under <c>wrk -c16</c>, which sends a thousand different rows in turn.</summary>
internal static class OneRowOverHttp
{
    private const int TurnCount = 7;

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
        var rows = new WireRows(model, 1000);
        var (script, bodies) = (benchmark.NewPath(), benchmark.NewPath());
        await File.WriteAllTextAsync(script, Script);
        await File.WriteAllLinesAsync(bodies, Enumerable.Range(0, rows.Count).Select(rows.ToJson));
        using var empty = benchmark.StartEmptyServer();
        using var serving = benchmark.StartServing(await WireModel.RegisterAsync(benchmark.NewPath(), model));
        CheckReplies(serving, rows);
        empty.Connect(empty.Port).Dispose();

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
        Measure(empty, seconds: 6);
        var rates = new Turns("requests a second", "for the empty server");
        var costs = new Turns("ns a request", "for the empty server");
        for (var turn = 0; turn < TurnCount; turn++)
        {
            var (ours, theirs) = (Measure(serving, seconds: 2), Measure(empty, seconds: 2));
            rates.Add(ours.Rate, theirs.Rate);
            costs.Add(ours.Nanoseconds, theirs.Nanoseconds);
        }

        CheckReplies(serving, rows);
        Console.WriteLine($"One row over HTTP, 100 trees (target 0.60 or more)\n  {rates}\n  server's CPU: {costs}");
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

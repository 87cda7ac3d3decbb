namespace Serving.Benchmarks.Wire;

/// <summary>From starting the process until a request is answered, with ten models in Production.</summary>
internal static class StartToFirstAnswer
{
    private const int TurnCount = 11;

    public static async Task RunAsync(WireBenchmark benchmark)
    {
        WireModel[] models = [.. Enumerable.Range(0, 10).Select(index => new WireModel($"m{index}", 100, seed: index))];
        var home = await WireModel.RegisterAsync(benchmark.NewPath(), models);

        // Models begin to load in order of name, so the last is the hardest to answer for.
        var rows = new WireRows(models[^1], 1);
        var request = Http1Connection.Encode(rows.PredictPath, rows.ToJson(0));
        var turns = new Turns("ms", "for the empty server");

        // The turn before the first brings both programs' files into memory.
        for (var turn = -1; turn < TurnCount; turn++)
        {
            var theirs = Measure(benchmark.StartEmptyServer(), request);
            var ours = Measure(benchmark.StartServing(home), request);
            rows.CheckJson(ours.Reply, ..);
            if (turn >= 0)
            {
                turns.Add(ours.Milliseconds, theirs.Milliseconds);
            }
        }

        Console.WriteLine($"Start to first answer, with ten models of 100 trees (target under 3)\n  {turns}");
    }

    private static (double Milliseconds, byte[] Reply) Measure(ServerProcess server, byte[] request)
    {
        using (server)
        {
            using var connection = new Http1Connection(server);
            var reply = connection.Send(request).ToArray();
            return (server.Age.TotalMilliseconds, reply);
        }
    }
}

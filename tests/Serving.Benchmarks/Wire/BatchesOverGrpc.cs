using System.Diagnostics;
using Serving.Inference.Scoring;

namespace Serving.Benchmarks.Wire;

/// <summary>
/// Rows a second, from columns of floats to predictions. In process, scoring has every core. Over gRPC, it shares
/// those same cores with the wire and the client.
/// </summary>
internal static class BatchesOverGrpc
{
    private const int BatchRows = 16_384;
    private const int TurnCount = 5;

    public static async Task RunAsync(WireBenchmark benchmark)
    {
        WireModel[] models = [new("small", trees: 100), new("large", trees: 500)];
        using var server = benchmark.StartServing(await WireModel.RegisterAsync(benchmark.NewPath(), models));
        Console.WriteLine($"Batches of {BatchRows:N0} rows over gRPC (target 0.60 or more)");
        foreach (var (model, trees) in models.Zip([100, 500]))
        {
            var rows = new WireRows(model, BatchRows);
            var cores = Environment.ProcessorCount;

            // In process, a caller for each core is fastest. A remote caller spends some of its time waiting.
            var oneCore = new Scorer(model.Model, new ScorerOptions { MaxThreads = 1 });
            Console.WriteLine($"  {trees} trees, every core busy");
            await CompareAsync(server, rows, remoteCallers: 2 * cores, oneCore, localCallers: cores);
            Console.WriteLine($"  {trees} trees, one call at a time");
            await CompareAsync(server, rows, remoteCallers: 1, new Scorer(model.Model), localCallers: 1);
        }
    }

    private static async Task CompareAsync(
        ServerProcess server, WireRows rows, int remoteCallers, Scorer scorer, int localCallers)
    {
        Caller[] remote = [.. Enumerable.Range(0, remoteCallers).Select(_ => Caller.OverGrpc(server, rows))];
        Caller[] local = [.. Enumerable.Range(0, localCallers).Select(_ => Caller.InProcess(scorer, rows))];
        await MeasureAsync(server, remote, seconds: remoteCallers > 1 ? 5 : 1);
        await MeasureAsync(server, local, seconds: remoteCallers > 1 ? 2 : 1);
        var rates = new Turns("thousand rows a second", "in process");
        var costs = new Turns("ns a row", "in process");
        for (var turn = 0; turn < TurnCount; turn++)
        {
            var ours = await MeasureAsync(server, remote, seconds: 0.8);
            var theirs = await MeasureAsync(server, local, seconds: 0.8);
            rates.Add(ours.Rate, theirs.Rate);
            costs.Add(ours.Nanoseconds, theirs.Nanoseconds);
        }

        Array.ForEach(remote, caller => caller.Dispose());
        Console.WriteLine($"    {rates}\n    server's and client's CPU: {costs}");
    }

    private static async Task<(double Rate, double Nanoseconds)> MeasureAsync(
        ServerProcess server, Caller[] callers, double seconds)
    {
        TimeSpan ProcessorTime() => server.ProcessorTime + Environment.CpuUsage.TotalTime;
        using var stop = new CancellationTokenSource(TimeSpan.FromSeconds(seconds));
        var (before, clock) = (ProcessorTime(), Stopwatch.StartNew());
        var calls = await Task.WhenAll(callers.Select(caller => caller.RepeatAsync(givesWay: false, stop.Token)));
        var rows = (double)calls.Sum() * BatchRows;
        return (rows / clock.Elapsed.TotalMilliseconds, (ProcessorTime() - before).TotalNanoseconds / rows);
    }
}

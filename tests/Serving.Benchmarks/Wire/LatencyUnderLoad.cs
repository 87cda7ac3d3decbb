using System.Diagnostics;

namespace Serving.Benchmarks.Wire;

/// <summary>The p99 of one row a millisecond to a small model, while the server is quiet and while it is not.</summary>
internal static class LatencyUnderLoad
{
    private const int TurnCount = 5;

    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(1);

    public static async Task RunAsync(WireBenchmark benchmark)
    {
        WireModel small = new("small", trees: 100), large = new("large", trees: 500);
        WireModel[] deep = [new("deep", trees: 200, depth: 11, seed: 1), new("deep", trees: 200, depth: 11, seed: 2)];
        var home = await WireModel.RegisterAsync(benchmark.NewPath(), [small, large, .. deep]);
        using var server = benchmark.StartServing(home);
        using var probe = Caller.OverHttp(server, new WireRows(small, 1));
        using var grpc = Caller.OverGrpc(server, new WireRows(large, 250_000));
        using var json = Caller.OverHttp(server, new WireRows(large, 50_000));
        using var admin = new Administrator(server);
        (string Work, Func<CancellationToken, Task<int>> Repeat)[] disturbances =
        [
            ("loads of 200 trees of 2,048 leaves", stop => admin.PromoteInTurnAsync("deep", stop)),
            ("training jobs", admin.TrainAsync),
            ("gRPC batches of 250,000 rows", stop => grpc.RepeatAsync(givesWay: true, stop)),
            ("JSON batches of 50,000 rows", stop => json.RepeatAsync(givesWay: true, stop)),
        ];

        Console.WriteLine("p99 of one row a millisecond, during other work (target 3 or less)");
        Measure(probe, seconds: 4);
        foreach (var (work, repeat) in disturbances)
        {
            MeasureDuring(probe, repeat);
            var turns = new Turns("µs", "when quiet");
            var done = 0;
            for (var turn = 0; turn < TurnCount; turn++)
            {
                var quiet = Measure(probe, seconds: 1.2);
                var (disturbed, count) = MeasureDuring(probe, repeat);
                turns.Add(disturbed, quiet);
                done += count;
            }

            Console.WriteLine($"  {done} {work}: {turns}");
        }
    }

    // It blocks, since after an await the probe could find itself on the thread that gave way.
    private static (double P99, int Done) MeasureDuring(Caller probe, Func<CancellationToken, Task<int>> repeat)
    {
        using var stop = new CancellationTokenSource();
        var work = repeat(stop.Token);
        var p99 = Measure(probe, seconds: 2);
        stop.Cancel();
        var done = work.GetAwaiter().GetResult();

        // What the work leaves to clear up must not count against the quiet turn that follows.
        Thread.Sleep(TimeSpan.FromSeconds(0.3));
        return (p99, done);
    }

    private static double Measure(Caller probe, double seconds)
    {
        var latencies = new List<TimeSpan>((int)(2 * seconds / Interval.TotalSeconds));
        for (var clock = Stopwatch.StartNew(); clock.Elapsed.TotalSeconds < seconds; Thread.Sleep(Interval))
        {
            var sent = Stopwatch.GetTimestamp();
            probe.Call();

            // A stall would have delayed each request that was due during it, so those are counted too.
            var latency = Stopwatch.GetElapsedTime(sent);
            for (latencies.Add(latency); latency > Interval; latencies.Add(latency))
            {
                latency -= Interval;
            }
        }

        latencies.Sort();
        return latencies[latencies.Count * 99 / 100].TotalMicroseconds;
    }
}

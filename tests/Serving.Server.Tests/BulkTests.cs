using System.Globalization;
using Microsoft.Extensions.DependencyInjection;
using Serving.Registry;
using Serving.Server.Bulk;
using static Serving.Server.Tests.TestHost;

namespace Serving.Server.Tests;

public sealed class BulkTests
{
    private static readonly int MoreThanTheThreads = 8 * Environment.ProcessorCount;

    [Fact]
    public async Task LargeRequestsNeedABulkThreadAndSmallRequestsAndLoadsDoNot()
    {
        await using var host = await ServeAsync(Stage.Production, Stage.None);
        var bulk = host.Server.Services.GetRequiredService<BulkThreads>();
        using var release = new ManualResetEventSlim();
        var threads = bulk.Requests;
        using var blocking = new CountdownEvent(threads.MaximumConcurrencyLevel);
        Task[] blockers =
        [
            .. Enumerable.Range(0, blocking.InitialCount)
                .Select(_ => bulk.RunAsync("other", () => blocking.Signal() | release.Wait(-1))),
        ];
        await EventuallyAsync(() => Task.FromResult(blocking.IsSet));
        Task[] large =
        [
            host.Grpc.ScoreAsync(PriceRequest(new double[1000])).ResponseAsync,
            host.PostAsync("/v1/models/price/predict", """{"size":1}""".PadRight(100_000)),
            host.PriceAsync("?explain=true"),
        ];

        try
        {
            await EventuallyAsync(() => Task.FromResult(
                threads.WaitingTasks + large.Count(request => request.IsCompleted) == large.Length));
            Assert.Equal(1, (await host.PriceAsync()).Prediction);
            Assert.Equal([2], (await host.Grpc.ScoreAsync(PriceRequest(2))).Values);
            Assert.Equal(2, (await host.PriceAsync("?version=2")).Version);
            Assert.DoesNotContain(large, request => request.IsCompleted);
        }
        finally
        {
            release.Set();
        }

        await Task.WhenAll([.. blockers, .. large]);
    }

    [Fact]
    public async Task ARequestDoesNotWaitForOtherModelsToLoad()
    {
        await using var host = await CreateAsync(Stage.Production);
        for (var model = 0; model < 2 * Environment.ProcessorCount; model++)
        {
            await host.RegisterAsync($"earlier{model}", TestModels.Price(2), Stage.Production);
        }

        var release = new TaskCompletionSource();
        host.BeforeLoad = version => version.Model == "price" ? Task.CompletedTask : release.Task;
        try
        {
            await host.StartAsync();
            Assert.Equal(1, (await host.PriceAsync()).Prediction);
        }
        finally
        {
            release.SetResult();
        }
    }

    [Fact]
    public async Task WorkThatSpreadsItselfCannotUseUpTheThreadsThatItWaitsFor()
    {
        using var bulk = new BulkThreads(new() { Home = "", MaxLargeRequests = MoreThanTheThreads / 2 });
        var options = new ParallelOptions { TaskScheduler = bulk.Scheduler, MaxDegreeOfParallelism = 4 };
        var requests = Enumerable.Range(0, MoreThanTheThreads);
        var results = await Task.WhenAll(requests.Select(_ => bulk.RunAsync("price", () =>
        {
            var done = new int[100];
            bulk.RunParts(done.Length, options, part => done[part] += Thread.CurrentThread.IsThreadPoolThread ? 2 : 1);
            return done;
        })));
        Assert.All(results, done => Assert.Equal(Enumerable.Repeat(1, 100), done));
    }

    [Fact]
    public async Task AFailureReachesTheCallerAsItself()
    {
        using var bulk = new BulkThreads(new() { Home = "" });
        await Assert.ThrowsAsync<FormatException>(() => bulk.LoadAsync<int>(() => throw new FormatException()));
    }

    [Fact]
    public async Task BulkThreadsLowerTheirPriorityOnlyOnceTheyAreToldTo()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "It reads the priority from /proc.");
        using var bulk = new BulkThreads(new() { Home = "" });
        var usual = Niceness();
        Assert.Equal(usual, await bulk.RunAsync("price", Niceness));
        bulk.StartGivingWay();
        Assert.Equal(Math.Min(usual + 10, 19), await bulk.RunAsync("price", Niceness));
        Assert.Equal(usual, Niceness());
    }

    private static int Niceness() => int.Parse(
        File.ReadAllText("/proc/thread-self/stat").Split(") ")[^1].Split(' ')[16], CultureInfo.InvariantCulture);
}

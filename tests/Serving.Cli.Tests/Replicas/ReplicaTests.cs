using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Serving.Cli.Tests.Processes;
using Serving.Inference;
using Serving.Inference.Files;
using Serving.Inference.Steps;

namespace Serving.Cli.Tests.Replicas;

/// <summary>It stops PostgreSQL, so it runs alone, and only when SERVING_TEST_REPLICAS is set.</summary>
public sealed class ReplicaTests(ITestOutputHelper output)
{
    private const int Callers = 4;
    private const string Predict = "/v1/models/price/predict";
    private const string Versions = "/admin/models/price/versions";

    private static readonly byte[] ToProduction = [.. """{"stage":"Production"}"""u8];
    private static readonly TimeSpan Outage = TimeSpan.FromSeconds(30);

    private readonly ConcurrentQueue<(string Phase, string Reply)> failures = [];
    private volatile string? phase = "starting";
    private long answers;

    [Fact]
    public async Task ThreeReplicasAnswerRightlyThroughPromotionsDeathsRestartsAndAnOutage()
    {
        Assert.SkipWhen(
            Environment.GetEnvironmentVariable("SERVING_TEST_REPLICAS") is null, "Run .ci/check-replicas for this.");
        var store = Environment.GetEnvironmentVariable("SERVING_TEST_S3")!;
        using var fleet = new Fleet(await TestDatabase.CreateAsync(), store);
        await Task.WhenAll(Fleet.All.Select(fleet.StartAsync));
        await PromoteAsync(fleet, through: 0, version: 1);
        await EventuallyAsync(async () => (await fleet.SendAsync(null, "/health/ready")).Status == HttpStatusCode.OK);
        var load = Task.WhenAll(Enumerable.Range(0, Callers).Select(_ => Task.Run(() => CallAsync(fleet))));
        try
        {
            await PromoteAsync(fleet, through: 0, version: 2);
            await KillAndRestartAsync(fleet);
            await PromoteWithoutTheStoreAsync(fleet, version: 3);
            await SufferAnOutageAsync(fleet);
            await PromoteAsync(fleet, through: 2, version: 4);
        }
        finally
        {
            phase = null;
            await load;
        }

        output.WriteLine($"{answers} right answers, and {failures.Count} failures.");
        Assert.All(failures, failure => Assert.Equal("killing", failure.Phase));
        Assert.InRange(failures.Count, 0, Callers);
        Assert.True(answers > 1000);
    }

    private static async Task EventuallyAsync(Func<Task<bool>> condition)
    {
        using var patience = new CancellationTokenSource(Workspace.Patience);
        while (!await condition())
        {
            await Task.Delay(10, patience.Token);
        }
    }

    // Version N multiplies by N, so that an answer shows which model gave it.
    private static async Task<HttpStatusCode> UploadAsync(Fleet fleet, int through, int version)
    {
        var builder = new ModelBuilder();
        var price = builder.Add(new LinearStep([builder.AddInput(new("size"))], [version], [0]))[0];
        var file = ModelFile.Write(builder.Build(ModelOutput.Regression(price)));
        return (await fleet.SendAsync(through, Versions, file)).Status;
    }

    private static async Task<HttpStatusCode> StageAsync(Fleet fleet, int through, int version) =>
        (await fleet.SendAsync(through, $"{Versions}/{version}/stage", ToProduction)).Status;

    private static Task AllServeAsync(Fleet fleet, int version) => Task.WhenAll(Fleet.All.Select(replica =>
        EventuallyAsync(async () => (await fleet.SendAsync(replica, Predict, "[[1]]"u8.ToArray()))
            .Text.Contains($"\"version\":{version},"))));

    private async Task PromoteAsync(Fleet fleet, int through, int version)
    {
        await EventuallyAsync(async () => await UploadAsync(fleet, through, version) == HttpStatusCode.Created);
        Assert.Equal(HttpStatusCode.OK, await StageAsync(fleet, through, version));
        var lag = Stopwatch.StartNew();
        Assert.Equal(version, await fleet.VersionOnAsync(through));
        await AllServeAsync(fleet, version);
        output.WriteLine($"Every replica served version {version} after {lag.ElapsedMilliseconds} ms.");
    }

    private async Task KillAndRestartAsync(Fleet fleet)
    {
        phase = "killing";
        fleet.Kill(1);
        await fleet.StartAsync(1);
        phase = "restarting";
        foreach (var replica in (int[])[0, 2, 1])
        {
            await fleet.StopAsync(replica);
            await fleet.StartAsync(replica);
        }
    }

    // Only the replica that took the upload has the file.
    private async Task PromoteWithoutTheStoreAsync(Fleet fleet, int version)
    {
        phase = "promoting without the store";
        Assert.Equal(HttpStatusCode.Created, await UploadAsync(fleet, through: 0, version));
        await fleet.SendAsync(0, $"/v1/models/price?version={version}");
        fleet.Store.Stop();
        Assert.Equal(HttpStatusCode.OK, await StageAsync(fleet, through: 0, version));
        var failed = $$"""serving_version_load_failed{model="price",version="{{version}}",stage="Production"} 1""";
        await EventuallyAsync(async () => (await fleet.SendAsync(1, "/metrics")).Text.Contains(failed));
        Assert.Equal(version - 1, await fleet.VersionOnAsync(1));
        fleet.Store.Start();
        await AllServeAsync(fleet, version);
    }

    private async Task SufferAnOutageAsync(Fleet fleet)
    {
        phase = "the outage";
        fleet.Store.Stop();
        await Fleet.ControlDatabaseAsync("stop");
        for (var outage = Stopwatch.StartNew(); outage.Elapsed < Outage; await Task.Delay(500))
        {
            var replica = outage.Elapsed.Seconds % 3;
            Assert.Equal(HttpStatusCode.ServiceUnavailable, await StageAsync(fleet, replica, version: 1));
            Assert.Equal(HttpStatusCode.ServiceUnavailable, await UploadAsync(fleet, replica, version: 9));
            Assert.Equal(HttpStatusCode.ServiceUnavailable, (await fleet.SendAsync(null, Versions)).Status);
            Assert.Equal(HttpStatusCode.OK, (await fleet.SendAsync(replica, "/health/ready")).Status);
        }

        await Fleet.ControlDatabaseAsync("start");
        fleet.Store.Start();
        phase = "recovering";
    }

    private async Task CallAsync(Fleet fleet)
    {
        for (var size = 1; phase is { } began; size++)
        {
            try
            {
                var (_, text) = await fleet.SendAsync(null, Predict, Encoding.UTF8.GetBytes($"[[{size}]]"));
                Check(size, text, began);
            }
            catch (HttpRequestException error)
            {
                failures.Enqueue((phase ?? began, error.Message));
            }
        }
    }

    private void Check(int size, string text, string began)
    {
        if (text.StartsWith("{\"model\"", StringComparison.Ordinal) && JsonNode.Parse(text) is { } reply)
        {
            Assert.Equal(size * (double)reply["version"]!, (double)reply["predictions"]![0]!["prediction"]!);
            Interlocked.Increment(ref answers);
        }
        else
        {
            failures.Enqueue((phase ?? began, text));
        }
    }
}

using System.Collections.Concurrent;
using System.Net;
using Grpc.Core;
using Grpc.Health.V1;
using Microsoft.Data.Sqlite;
using Serving.Registry;
using static Serving.Server.Tests.TestHost;

namespace Serving.Server.Tests;

public sealed class RoutingTests
{
    [Fact]
    public async Task TheServerFollowsAnotherProcess()
    {
        await using var host = await ServeAsync();
        (await host.PriceAsync()).AssertProblem(404, "None is registered yet");

        await host.RegisterAsync("price", TestModels.Price(1), Stage.Production);
        await EventuallyAsync(async () => (await host.PriceAsync()).Status == HttpStatusCode.OK);
        await host.RegisterAsync("price", TestModels.Price(2), Stage.Production);
        await EventuallyAsync(async () => (await host.PriceAsync()).Version == 2);
        await host.Registry.Stages.PromoteAsync("price", 2, Stage.Archived, "tester");
        await EventuallyAsync(async () => (await host.PriceAsync()).Status == HttpStatusCode.NotFound);
    }

    [Fact]
    public async Task WhileAVersionLoadsItsRequestsWaitAndTheServerIsLiveButNotReady()
    {
        await using var host = await CreateAsync(Stage.Production, Stage.Staging);
        var release = new TaskCompletionSource();
        host.BeforeLoad = version => version.Number == 2 ? release.Task : Task.CompletedTask;
        await host.StartAsync();
        var waiting = host.PriceAsync("?stage=Staging");

        Assert.Equal(1, (await host.PriceAsync()).Version);
        Assert.Equal(HttpStatusCode.OK, (await host.GetAsync("/health/live")).Status);
        (await host.GetAsync("/health/ready")).AssertProblem(503, "still loading");
        var health = await new Health.HealthClient(host.Channel).CheckAsync(new());
        Assert.Equal(HealthCheckResponse.Types.ServingStatus.NotServing, health.Status);
        Assert.False(waiting.IsCompleted);

        release.SetResult();
        Assert.Equal(2, (await waiting).Prediction);
        await host.Server.WaitUntilReadyAsync();
        Assert.Equal(HttpStatusCode.OK, (await host.GetAsync("/health/ready")).Status);
    }

    [Fact]
    public async Task ASlowLoadOfAnOlderChangeCannotUndoAPromotion()
    {
        await using var host = await ServeAsync(Stage.Production, Stage.None, Stage.None);
        var (loading, release) = (new TaskCompletionSource(), new TaskCompletionSource());
        host.BeforeLoad = version => version.Number == 2 && loading.TrySetResult() ? release.Task : Task.CompletedTask;
        await host.Registry.Stages.PromoteAsync("price", 2, Stage.Production, "tester");
        await loading.Task;
        Assert.Equal(1, (await host.PriceAsync()).Version);

        await host.PromoteAsync(3);
        release.SetResult();
        Assert.Equal(2, (await host.PriceAsync("?version=2")).Version);
        Assert.Equal(3, (await host.PriceAsync()).Version);
    }

    [Fact]
    public async Task ADamagedVersionSaysWhyWhileOthersServeAndRecoversOnceRepaired()
    {
        await using var host = await CreateAsync(Stage.Production, Stage.Staging);
        var repair = await host.DamageAsync(1);
        await host.StartAsync();
        await host.Server.WaitUntilReadyAsync();

        (await host.PriceAsync()).AssertProblem(503, "Version 1 of model 'price' cannot be loaded");
        var error = await Assert.ThrowsAsync<RpcException>(() => host.Grpc.ScoreAsync(PriceRequest(1)).ResponseAsync);
        Assert.Equal(StatusCode.Unavailable, error.StatusCode);
        Assert.Contains("checksum", (await host.GetAsync("/v1/models")).Text);
        Assert.Equal(2, (await host.PriceAsync("?stage=Staging")).Prediction);
        Assert.Equal(HttpStatusCode.OK, (await host.GetAsync("/health/ready")).Status);

        await repair();
        await EventuallyAsync(async () => (await host.PriceAsync()).Status == HttpStatusCode.OK);
    }

    [Fact]
    public async Task AServerThatCannotReachItsStoreIsNotReadyUntilItCan()
    {
        await using var host = await CreateAsync(Stage.Production);
        host.BeforeLoad = _ => throw new RegistryException(RegistryFailure.Unavailable, "The store is down.");
        await host.StartAsync();
        await host.Server.WaitUntilReadyAsync();

        (await host.GetAsync("/health/ready")).AssertProblem(503, "out of reach");
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await host.GetAsync("/v2/health/ready")).Status);

        host.BeforeLoad = _ => Task.CompletedTask;
        await EventuallyAsync(async () => (await host.GetAsync("/health/ready")).Status == HttpStatusCode.OK);
        Assert.Equal(1, (await host.PriceAsync()).Prediction);
    }

    [Fact]
    public async Task WhenANewlyStagedVersionCannotLoadTheOldOneServesAndSaysSo()
    {
        await using var host = await ServeAsync(Stage.Production, Stage.None);
        var repair = await host.DamageAsync(2);
        await host.Registry.Stages.PromoteAsync("price", 2, Stage.Production, "tester");
        await EventuallyAsync(async () => (await host.PriceAsync()).Json["warnings"] is not null);

        var reply = await host.PriceAsync();
        Assert.Equal((1, 1), (reply.Version, reply.Prediction));
        Assert.Contains("should be version 2", reply.Text);
        Assert.Contains(host.Log.Lines, line => line.Contains("checksum"));
        Assert.Contains(
            """serving_version_load_failed{model="price",version="2",stage="Production"} 1""",
            await host.MetricsAsync());

        await repair();
        await EventuallyAsync(async () => (await host.PriceAsync()).Version == 2);
        Assert.Null((await host.PriceAsync()).Json["warnings"]);
        Assert.Single(host.Log.Lines, line => line.Contains("version 1 still answers"));
    }

    [Fact]
    public async Task VersionsOnDemandLoadOnceAndTheLeastRecentlyUsedMakesRoom()
    {
        await using var host = await CreateAsync(Stage.None, Stage.None, Stage.None, Stage.Production);
        ConcurrentQueue<int> loads = [];
        host.BeforeLoad = version =>
        {
            loads.Enqueue(version.Number);
            return Task.Delay(50);
        };
        await host.StartAsync(host.Options with { CachedVersions = 2, SeriesRetention = TimeSpan.Zero });
        await host.Server.WaitUntilReadyAsync();

        await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => host.PriceAsync("?version=1")));
        foreach (var version in (int[])[2, 1, 3, 1, 4, 2])
        {
            Assert.Equal(version, (await host.PriceAsync($"?version={version}")).Prediction);
        }

        Assert.Equal([4, 1, 2, 3, 2], loads);
        Assert.DoesNotContain(await host.MetricsAsync(), line => line.Contains("version=\"3\""));
    }

    [Fact]
    public async Task ScoringWithATokenGoesOnWhenBothStoresAreLost()
    {
        await using var host = await CreateAsync(Stage.Production);
        var token = await host.Registry.Tokens.IssueAsync("caller", Role.Predict, "tester");
        await host.StartAsync(host.Options with { RequireToken = true });
        await host.Server.WaitUntilReadyAsync();

        Directory.Delete(Path.Combine(host.Registry.Home, "artifacts"), recursive: true);
        using var database = new SqliteConnection($"Data Source={host.Registry.Home}/registry.db;Pooling=False");
        database.Open();
        using var command = new SqliteCommand("DROP TABLE Revision; DROP TABLE Tokens", database);
        command.ExecuteNonQuery();
        await EventuallyAsync(() => Task.FromResult(host.Log.Lines.Any(line => line.Contains("Cannot follow"))));

        var body = new StringContent("""{"size":5}""");
        var reply = await host.SendAsync(HttpMethod.Post, "/v1/models/price/predict", body, token.Secret);
        Assert.Equal(5, reply.Prediction);
        (await host.PromoteAsync(1, "Archived")).AssertProblem(503, "Cannot use the database");
    }
}

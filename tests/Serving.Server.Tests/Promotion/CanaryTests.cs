using System.Globalization;
using Grpc.Core;
using Serving.Registry;
using Serving.Server.Tests.OpenInference;
using static Serving.Server.Tests.TestHost;

namespace Serving.Server.Tests.Promotion;

public sealed class CanaryTests
{
    private const string CanaryPath = "/admin/models/price/canary";

    [Fact]
    public async Task AKeyGetsTheSameVersionOnEveryServerAndKeepsItAsTheShareGrows()
    {
        await using var host = await ServeAsync(Stage.Production, Stage.Staging);
        await SetAsync(host, 2, 0.2);
        var first = await KeysOnCanaryAsync(host);

        await host.StartAsync();
        await host.Server.WaitUntilReadyAsync();

        Assert.InRange(first.Count, 25, 55);
        Assert.Equal(first, await KeysOnCanaryAsync(host));
        await SetAsync(host, 2, 0.6);
        var grown = await KeysOnCanaryAsync(host);
        Assert.InRange(grown.Count, 100, 140);
        Assert.Subset(grown, first);
    }

    [Fact]
    public async Task RequestsWithoutAKeyAreSplitButThoseThatNameAStageAreNot()
    {
        await using var host = await ServeAsync(Stage.Production, Stage.None);
        await SetAsync(host, 2, 0.5);

        var plain = await Task.WhenAll(Enumerable.Range(0, 60).Select(_ => host.PriceAsync()));
        var named = await Task.WhenAll(Enumerable.Range(0, 30).Select(_ => host.PriceAsync("?stage=Production")));

        Assert.Equal([1, 2], plain.Select(reply => reply.Version).Distinct().Order());
        Assert.All(plain, reply => Assert.Equal(reply.Version, reply.Prediction));
        Assert.All(named, reply => Assert.Equal(1, reply.Version));
    }

    [Fact]
    public async Task EveryProtocolSplitsAlikeAndNamesTheVersion()
    {
        await using var host = await CreateAsync(Stage.Production, Stage.Staging);
        await host.StartAsync(host.Options with { Model = ModelUri.Parse("models:/price/Production") });
        await SetAsync(host, 2, 0.5);
        var infer = InferForms.Message("price", [new SampleTensor("size", "FP64", [1], [1.0])], isRaw: false);
        const string Tensors = """{"inputs":[{"name":"size","datatype":"FP64","shape":[1],"data":[1]}]}""";

        foreach (var key in Enumerable.Range(0, 12).Select(number => $"customer-{number}"))
        {
            var expected = (await host.PriceAsync($"?routing_key={key}")).Version;
            var (metadata, keyed) = (new Metadata { { "routing-key", key } }, PriceRequest(1));
            keyed.RoutingKey = key;
            host.Http.DefaultRequestHeaders.Add("Routing-Key", key);
            using var invoked = await host.Http.PostAsync("/invocations", new StringContent("""{"inputs":[[1]]}"""));
            string?[] versions =
            [
                $"{(await host.PriceAsync()).Version}",
                $"{(await host.Grpc.ScoreAsync(keyed)).Version}",
                $"{(await host.Grpc.ScoreAsync(PriceRequest(1), metadata)).Version}",
                (await host.Inference.ModelInferAsync(infer, metadata)).ModelVersion,
                (string?)(await host.PostAsync("/v2/models/price/infer", Tensors)).Json["model_version"],
                invoked.Headers.GetValues("Model-Version").Single(),
            ];
            host.Http.DefaultRequestHeaders.Clear();
            Assert.All(versions, version => Assert.Equal($"{expected}", version));
        }
    }

    [Theory]
    [InlineData("promote it", 3)]
    [InlineData("promote another", 4)]
    [InlineData("roll back", 1)]
    [InlineData("archive it", 2)]
    [InlineData("delete it", 2)]
    [InlineData("end it", 2)]
    public async Task ItEndsAndTheHistorySaysSo(string action, int serving)
    {
        await using var host = await ServeAsync(Stage.Production, Stage.Production, Stage.Staging, Stage.None);
        await SetAsync(host, 3, 1);
        Assert.Equal(3, (await host.PriceAsync()).Version);

        await (action switch
        {
            "promote it" => host.PromoteAsync(3),
            "promote another" => host.PromoteAsync(4),
            "roll back" => host.PostAsync("/admin/models/price/rollback", ""),
            "archive it" => host.PromoteAsync(3, "Archived"),
            "delete it" => host.SendAsync(
                HttpMethod.Delete,
                "/api/2.0/mlflow/model-versions/delete",
                new StringContent("""{"name":"price","version":"3"}""")),
            _ => host.SendAsync(HttpMethod.Delete, CanaryPath),
        });

        Assert.Equal(serving, (await host.PriceAsync()).Version);
        Assert.Equal("""{"share":0}""", (await host.GetAsync(CanaryPath)).Text);
        var history = await host.Registry.Stages.GetHistoryAsync("price");
        Assert.Equal([1, 0], history.Where(change => change.Kind == ChangeKind.Canary).Select(change => change.Share));
    }

    [Fact]
    public async Task ACanaryThatCannotLoadGetsNoTraffic()
    {
        await using var host = await ServeAsync(Stage.Production, Stage.None);
        await host.DamageAsync(2);
        await host.Registry.Traffic.SetCanaryAsync("price", new Canary(2, 1), "tester");

        await EventuallyAsync(async () => (await host.GetAsync("/v1/models")).Text.Contains("failed"));

        Assert.Equal(1, (await host.PriceAsync()).Version);
    }

    [Theory]
    [InlineData(2, 10, 400, "such as 0.1 for a tenth, not 10.")]
    [InlineData(2, 0, 400, "above 0")]
    [InlineData(1, 0.1, 409, "in Production already")]
    [InlineData(3, 0.1, 409, "archived")]
    [InlineData(9, 0.1, 404, "no version 9")]
    public async Task AnImpossibleCanaryIsRefused(int version, double share, int status, string cause)
    {
        await using var host = await ServeAsync(Stage.Production, Stage.Staging, Stage.Archived);

        (await SetAsync(host, version, share)).AssertProblem(status, cause);
    }

    private static Task<Reply> SetAsync(TestHost host, int version, double share) => host.PutAsync(
        CanaryPath, string.Create(CultureInfo.InvariantCulture, $$"""{"version":{{version}},"share":{{share}}}"""));

    private static async Task<HashSet<int>> KeysOnCanaryAsync(TestHost host)
    {
        HashSet<int> keys = [];
        for (var key = 0; key < 200; key++)
        {
            if ((await host.PriceAsync($"?routing_key={key}")).Version == 2)
            {
                keys.Add(key);
            }
        }

        return keys;
    }
}

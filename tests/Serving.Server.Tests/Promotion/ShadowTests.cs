using System.Text.Json.Nodes;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Inference.Steps;
using Serving.Registry;
using Serving.Server.Tests.OpenInference;
using static Serving.Server.Tests.TestHost;

namespace Serving.Server.Tests.Promotion;

public sealed class ShadowTests
{
    private const string ShadowPath = "/admin/models/price/shadow";
    private const string All = """{"share":1}""";

    [Fact]
    public async Task StagingScoresTheSameBytesFromEveryProtocol()
    {
        await using var host = await ServeAsync(Stage.Production, Stage.Staging);
        await host.PutAsync(ShadowPath, All);

        Assert.Equal(1, (await host.PriceAsync()).Prediction);
        await host.PostAsync("/v1/models/price/predict", "size\n0\n4\n", "text/csv");
        await host.PostAsync("/models/price/invocations", """{"inputs":[[1]]}""");
        await host.Grpc.ScoreAsync(PriceRequest(1));
        await host.PriceAsync("?stage=Staging");
        foreach (var form in Enum.GetValues<InferForm>())
        {
            await host.InferAsync(form, "price", new SampleTensor("size", "FP64", [1], [1.0]));
        }

        var report = await WaitForAsync(host, "requests", 8);
        Assert.Equal((1, 2, 9), ((int)report["production"]!, (int)report["staging"]!, (int)report["rows"]!));
        Assert.Equal((1 / 9.0, 11 / 9.0), ((double)report["agreement"]!, (double)report["mean_difference"]!));
        Assert.Equal(4, (double)report["largest_difference"]!);
        Assert.True((double)report["staging_seconds"]!["p99"]! >= (double)report["staging_seconds"]!["p50"]!);
        Assert.Contains(
            """serving_shadow_rows_total{model="price",production="1",staging="2",outcome="differed"} 8""",
            await host.MetricsAsync());
        var comparison = (await host.GetAsync("/admin/models/price/versions/2/comparison")).Json;
        Assert.Equal(8, (int)comparison["shadow"]!["requests"]!);
    }

    [Fact]
    public async Task ClassesAreMatchedByLabelAndCategoriesDecodedByEachSchema()
    {
        static Model Gold(string[] plans, string[] labels, double[] secondClass)
        {
            var builder = new ModelBuilder();
            var plan = builder.AddInput(new InputField("plan", InputType.Category) { Categories = [.. plans] });
            var chance = builder.Add(new LookupStep([plan], [0, 1], [.. secondClass]))[0];
            return builder.Build(ModelOutput.Classification(labels, builder.WithComplement(chance)));
        }

        await using var host = await CreateAsync();
        await host.RegisterAsync("price", Gold(["007", "gold"], ["No", "Yes"], [0.25, 0.75]), Stage.Production);
        await host.RegisterAsync("price", Gold(["gold", "007"], ["Yes", "No"], [0.125, 0.25]), Stage.Staging);
        await host.StartAsync();
        await host.Server.WaitUntilReadyAsync();
        await host.PutAsync(ShadowPath, All);

        await host.PostAsync("/v1/models/price/predict", """[{"plan":"gold"},{"plan":"007"}]""");

        var report = await WaitForAsync(host, "requests", 1);
        Assert.Equal((0.5, 0.3125), ((double)report["agreement"]!, (double)report["mean_difference"]!));
    }

    [Fact]
    public async Task AFailureIsCountedAndNeverReachesTheCaller()
    {
        await using var host = await ServeAsync(Stage.Production);
        await host.PromoteAsync(await host.AddVersionAsync("price", TestModels.PriceByRooms()), "Staging");
        await host.PutAsync(ShadowPath, All);

        Assert.Equal(1, (await host.PriceAsync()).Prediction);
        Assert.Contains("'rooms'", (string)(await WaitForAsync(host, "failed_requests", 1))["last_failure"]!);

        Assert.Equal(1, (await host.PostAsync("/v1/models/price/predict", """{"size":1,"rooms":"x"}""")).Prediction);
        Assert.Contains("is not a number", (string)(await WaitForAsync(host, "failed_rows", 2))["last_failure"]!);
    }

    [Fact]
    public async Task RowsThatStagingFailsDoNotAgree()
    {
        const string Predict = "/v1/models/price/predict?on_error=null";
        await using var host = await ServeAsync(Stage.Production);
        await host.PromoteAsync(await host.AddVersionAsync("price", TestModels.PriceByRooms()), "Staging");
        await host.PutAsync(ShadowPath, All);

        await host.PostAsync(Predict, "size\n1\n2\n3\n4\n5\n6\nbad\n");
        Assert.Equal(0, (double)(await WaitForAsync(host, "failed_rows", 6))["agreement"]!);

        await host.PostAsync(Predict, "size,rooms\n1,0\n1,x\n1,x\n1,x\n");
        Assert.Equal(0.1, (double)(await WaitForAsync(host, "failed_rows", 9))["agreement"]!);
    }

    [Fact]
    public async Task AShadowRunsOnlyWhileStagingHasAVersion()
    {
        await using var host = await ServeAsync(Stage.Production, Stage.None);
        Assert.False((bool)(await host.PutAsync(ShadowPath, All)).Json["running"]!);

        await host.PromoteAsync(2, "Staging");
        Assert.True((bool)(await host.GetAsync(ShadowPath)).Json["running"]!);
        await host.PriceAsync();
        Assert.True((bool)(await WaitForAsync(host, "requests", 1))["running"]!);

        await host.PromoteAsync(2, "Archived");
        var comparison = (await host.GetAsync("/admin/models/price/versions/2/comparison")).Json;
        Assert.False((bool)(await host.GetAsync(ShadowPath)).Json["running"]!);
        Assert.False((bool)comparison["shadow"]!["running"]!);
    }

    [Fact]
    public async Task WhatDoesNotFitTheQueueIsDropped()
    {
        await using var host = await ServeAsync(Stage.Production, Stage.Staging);
        await host.PutAsync(ShadowPath, All);

        var reply = await host.PostAsync("/v1/models/price/predict", $$"""{"size":3{{new string(' ', 33 << 20)}}}""");
        await host.PriceAsync();

        Assert.Equal(3, reply.Prediction);
        Assert.Equal(1, (int)(await WaitForAsync(host, "requests", 1))["dropped"]!);
    }

    [Fact]
    public async Task OnlyItsShareIsMirroredAndAnotherPairStartsAfresh()
    {
        await using var host = await ServeAsync(Stage.Production, Stage.Staging, Stage.None);
        Assert.Equal("The shadow is off.", (string?)(await host.GetAsync(ShadowPath)).Json["message"]);
        await host.PutAsync(ShadowPath, """{"share":0.25}""");
        for (var request = 0; request < 200; request++)
        {
            await host.PriceAsync();
        }

        await host.PutAsync(ShadowPath, All);
        await host.PostAsync("/v1/models/price/predict", """{"size":9}""");
        await EventuallyAsync(async () => (double?)(await host.GetAsync(ShadowPath)).Json["largest_difference"] == 9);
        Assert.InRange((int)(await host.GetAsync(ShadowPath)).Json["requests"]!, 15, 90);

        await host.PromoteAsync(3, "Staging");
        await host.PriceAsync();

        Assert.Equal(2, (double)(await WaitForAsync(host, "requests", 1))["mean_difference"]!);
        Assert.DoesNotContain(await host.MetricsAsync(), line => line.Contains("staging=\"2\""));
    }

    private static async Task<JsonNode> WaitForAsync(TestHost host, string count, int expected)
    {
        JsonNode report = null!;
        await EventuallyAsync(async () => (int)(report = (await host.GetAsync(ShadowPath)).Json)[count]! >= expected);
        Assert.Equal(expected, (int)report[count]!);
        return report;
    }
}

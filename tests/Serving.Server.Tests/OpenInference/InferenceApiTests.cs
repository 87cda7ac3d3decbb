using System.Net;
using Grpc.Core;
using Serving.Inference;
using Serving.Registry;
using static Serving.Server.Tests.OpenInference.SampleTensor;

namespace Serving.Server.Tests.OpenInference;

public sealed class InferenceApiTests(ServedModels served) : IClassFixture<ServedModels>
{
    private readonly TestHost host = served.Host;

    [Theory]
    [InlineData("1", 1)]
    [InlineData("staging", 2)]
    [InlineData("champion", 3)]
    [InlineData("@champion", 3)]
    [InlineData("4", 4)]
    public async Task AStageOrAnAliasMayStandForTheVersion(string version, int expected)
    {
        var reply = await host.PostAsync(
            $"/v2/models/price/versions/{version}/infer",
            """{"id":"é\"","inputs":[{"name":"size","datatype":"FP64","shape":[2,1],"data":[[1],[2]]}]}""");
        Assert.Equal(
            $$"""{"model_name":"price","model_version":"{{expected}}","id":"é\"","outputs":[""" +
            $$"""{"name":"predict","datatype":"FP64","shape":[2,1],"data":[{{expected}}.0,{{2 * expected}}.0]}]}""",
            reply.Text);

        var request = InferForms.Message("price", [Column("size", "FP64", 1)], isRaw: false);
        (request.ModelVersion, request.Id) = (version, "one");
        var response = await host.Inference.ModelInferAsync(request);
        Assert.Equal(("price", $"{expected}", "one"), (response.ModelName, response.ModelVersion, response.Id));
        Assert.True((await host.Inference.ModelReadyAsync(new() { Name = "price", Version = version })).Ready);
    }

    [Fact]
    public async Task MetadataDescribesEachColumnAndOutput()
    {
        const string expected = """
            {"name":"churn","versions":["1"],"platform":"serving","inputs":[
            {"name":"age","datatype":"FP64","shape":[-1,1]},
            {"name":"plan","datatype":"BYTES","shape":[-1,1]},
            {"name":"active","datatype":"BOOL","shape":[-1,1]}],"outputs":[
            {"name":"predict","datatype":"BYTES","shape":[-1,1]},
            {"name":"predict_proba","datatype":"FP64","shape":[-1,2]}]}
            """;
        Assert.Equal(expected.ReplaceLineEndings(""), (await host.GetAsync("/v2/models/churn")).Text);
        Assert.Equal(
            V2.ModelMetadataResponse.Parser.ParseJson(expected),
            await host.Inference.ModelMetadataAsync(new() { Name = "churn" }));
        Assert.Equal("binary_tensor_data", (string?)(await host.GetAsync("/v2")).Json["extensions"]![0]);
        Assert.Equal("serving", (await host.Inference.ServerMetadataAsync(new())).Name);
    }

    [Fact]
    public async Task WhatIsNotThereIsNotFoundAndNotReady()
    {
        foreach (var path in (string[])["/v2/models/cost", "/v2/models/price/versions/9/ready", "/v2/repository"])
        {
            var reply = await host.GetAsync(path);
            Assert.Equal((HttpStatusCode.NotFound, """{"error":"""), (reply.Status, reply.Text[..9]));
        }

        Assert.False((await host.Inference.ModelReadyAsync(new() { Name = "cost" })).Ready);
        var error = Assert.Throws<RpcException>(() => host.Inference.ModelMetadata(new() { Name = "cost" }));
        Assert.Equal(StatusCode.NotFound, error.StatusCode);
    }

    [Fact]
    public async Task ReadinessFollowsTheLoads()
    {
        await using var own = await TestHost.CreateAsync(Stage.Production, Stage.None);
        await own.DamageAsync(2);
        var release = new TaskCompletionSource();
        own.BeforeLoad = _ => release.Task;
        await own.StartAsync();
        Assert.Equal("""{"live":true}""", (await own.GetAsync("/v2/health/live")).Text);
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await own.GetAsync("/v2/health/ready")).Status);
        Assert.True((await own.Inference.ServerLiveAsync(new())).Live);
        Assert.False((await own.Inference.ServerReadyAsync(new())).Ready);

        release.SetResult();
        await own.Server.WaitUntilReadyAsync();
        Assert.True((bool)(await own.GetAsync("/v2/health/ready")).Json["ready"]!);
        Assert.True((await own.Inference.ServerReadyAsync(new())).Ready);
        Assert.Equal("""{"name":"price","ready":true}""", (await own.GetAsync("/v2/models/price/ready")).Text);
        var damaged = await own.GetAsync("/v2/models/price/versions/2/ready");
        Assert.Equal(HttpStatusCode.ServiceUnavailable, damaged.Status);
    }

    [Theory]
    [InlineData(ResultKind.Prediction, "né oui", "né oui")]
    [InlineData(ResultKind.Prediction, "-1 5", "-1 5")]
    [InlineData(ResultKind.Prediction, "false true", "false true")]
    [InlineData(ResultKind.Probability, "0 1", "0.25 1")]
    public async Task PredictHoldsTheModelsOwnResult(ResultKind kind, string labels, string expected)
    {
        await using var own = await TestHost.CreateAsync();
        await own.RegisterAsync("coin", TestModels.Coin(MlflowReply.Of(kind, 1), labels.Split(' ')), Stage.Production);
        await own.StartAsync();
        foreach (var form in Enum.GetValues<InferForm>())
        {
            var outcome = await own.InferAsync(form, "coin", Column("x", "FP64", 0.25, 1));
            Assert.Equal(new Outcome(expected, "0.75 0.25 0 1"), outcome);
        }

        var metrics = await own.MetricsAsync();
        Assert.Contains(metrics, line => line.EndsWith("protocol=\"v2_rest\"} 4", StringComparison.Ordinal));
        Assert.Contains(metrics, line => line.EndsWith("protocol=\"v2_grpc\"} 4", StringComparison.Ordinal));
    }

    [Fact]
    public async Task OutputsComeInTheOrderAndFormAskedFor()
    {
        const string inputs = """ "inputs":[{"name":"x","datatype":"FP32","shape":[3],"data":[41,7,1]}] """;
        var plain = await host.InferAsync("churn", new StringContent($"{{{inputs}}}"));
        var mixed = await host.InferAsync("churn", new StringContent($$$"""
            {"outputs":[{"name":"predict_proba"},{"name":"predict","parameters":{"binary_data":false}}],
            "parameters":{"binary_data_output":true},{{{inputs}}} }
            """));
        Assert.Equal("No", plain.Predictions);
        Assert.Equal(new Outcome(plain.Probabilities, plain.Predictions), mixed);
    }
}

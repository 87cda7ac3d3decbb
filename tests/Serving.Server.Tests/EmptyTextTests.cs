using Google.Protobuf;
using Grpc.Core;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Inference.Steps;
using Serving.Registry;
using Serving.V1;

namespace Serving.Server.Tests;

public sealed class EmptyTextTests
{
    [Fact]
    public async Task EachProtocolCanTellTheEmptyCategoryFromAMissingValue()
    {
        var builder = new ModelBuilder();
        var coupon = builder.AddInput(new InputField("coupon", InputType.Category) { Categories = ["A", ""] });
        var filled = builder.Apply(Operation.Coalesce, coupon, builder.Constant(9));
        await using var host = await TestHost.CreateAsync();
        await host.RegisterAsync("shop", builder.Build(ModelOutput.Regression(filled)), Stage.Production);
        await host.StartAsync();
        async Task<ScoreResponse> ScoreAsync(params byte[] missing) => await host.Grpc.ScoreAsync(new ScoreRequest
        {
            Model = "shop",
            Columns = { new Column { Name = "coupon", Texts = { "", "" }, Missing = ByteString.CopyFrom(missing) } },
        });

        Assert.Equal(1, (await host.PostAsync("/v1/models/shop/predict", """{"coupon":""}""")).Prediction);
        Assert.Equal(9, (await host.PostAsync("/v1/models/shop/predict", """{"coupon":null}""")).Prediction);
        Assert.Equal([1, 9], (await ScoreAsync(0, 1)).Values);

        var unmarked = await ScoreAsync();
        Assert.Equal([9, 9], unmarked.Values);
        Assert.Contains("also knows the empty text", Assert.Single(unmarked.Warnings));
        var refusal = await Assert.ThrowsAsync<RpcException>(() => ScoreAsync(0));
        Assert.Contains("one byte for each text", refusal.Message);
    }
}

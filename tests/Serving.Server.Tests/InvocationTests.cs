using System.Net;
using System.Text.Json.Nodes;
using Serving.Inference;
using Serving.Registry;

namespace Serving.Server.Tests;

public sealed class InvocationTests(ServedModels served) : IClassFixture<ServedModels>
{
    private const string Price = "/models/price/invocations";
    private const string Frame = """{"dataframe_records":[{"x":0.25},{"x":1}]}""";
    private const string Tensors = """{"inputs":[[0.25],[1]]}""";

    private readonly TestHost host = served.Host;

    [Theory]
    [InlineData("", "[2.0,0.5]")]
    [InlineData("?stage=staging", "[4.0,1.0]")]
    [InlineData("?alias=champion", "[6.0,1.5]")]
    [InlineData("?version=4", "[8.0,2.0]")]
    public async Task TheQueryChoosesTheVersion(string query, string predictions)
    {
        var reply = await host.PostAsync(Price + query, """{"inputs":{"size":[2,0.5]},"params":{"unused":1}}""");
        Assert.Equal(("application/json", $$"""{"predictions":{{predictions}}}"""), (reply.MediaType, reply.Text));
    }

    [Theory]
    [InlineData(ResultKind.Prediction, "No Yes", """["No","Yes"]""")]
    [InlineData(ResultKind.Prediction, "-1 5", "[-1,5]")]
    [InlineData(ResultKind.Prediction, "0.5 1.0", "[0.5,1.0]")]
    [InlineData(ResultKind.Prediction, "False True", "[false,true]")]
    [InlineData(ResultKind.Prediction, "007 8", """["007","8"]""")]
    [InlineData(ResultKind.Prediction, "1 1.0", """["1","1.0"]""")]
    [InlineData(ResultKind.Prediction, "1 NaN", """["1","NaN"]""")]
    [InlineData(ResultKind.Prediction, "1 9007199254740993", """["1","9007199254740993"]""")]
    [InlineData(ResultKind.LabelText, "0 1", """["0","1"]""")]
    [InlineData(ResultKind.ClassIndex, "No Yes", "[0.0,1.0]")]
    [InlineData(ResultKind.Probability, "No Yes", "[0.25,1.0]")]
    [InlineData(ResultKind.Probabilities, "No Yes", "[[0.75,0.25],[0.0,1.0]]")]
    public async Task TheReplyIsTheModelsOwnResult(ResultKind kind, string labels, string predictions)
    {
        var path = await ServeAsync(TestModels.Coin(MlflowReply.Of(kind, classIndex: 1), labels.Split(' ')));
        Assert.Equal($$"""{"predictions":{{predictions}}}""", (await host.PostAsync(path, Frame)).Text);
    }

    [Theory]
    [InlineData(ReplyLayout.AsRequested, Frame, true)]
    [InlineData(ReplyLayout.AsRequested, "x\n0.25\n1\n", true)]
    [InlineData(ReplyLayout.AsRequested, Tensors, false)]
    [InlineData(ReplyLayout.Records, Tensors, true)]
    [InlineData(ReplyLayout.Tensors, Frame, false)]
    public async Task NamedResultsComeAsRecordsOrAsTensors(ReplyLayout layout, string body, bool expectsRecords)
    {
        Result label = new(ResultKind.Prediction) { Name = "label", IsColumn = true };
        Result scores = new(ResultKind.ProbabilitiesByLabel) { Name = "p" };
        var path = await ServeAsync(TestModels.Coin(new([label, scores], layout) { Shortfall = "Less." }, "3", "4"));
        var predictions = expectsRecords
            ? """[{"label":3,"p":{"3":0.75,"4":0.25}},{"label":4,"p":{"3":0.0,"4":1.0}}]"""
            : """{"label":[[3],[4]],"p":[{"3":0.75,"4":0.25},{"3":0.0,"4":1.0}]}""";
        var reply = await host.PostAsync(path, body);
        Assert.Equal($$"""{"predictions":{{predictions}},"warnings":["Less."]}""", reply.Text);
    }

    [Fact]
    public async Task AnAnswerThatCannotBeGivenIsRefusedRatherThanReplaced()
    {
        var path = await ServeAsync(TestModels.Coin(MlflowReply.Unavailable("It has params."), "0", "1"));
        AssertError(await host.PostAsync(path, Frame), 400, "BAD_REQUEST", "It has params.");
    }

    [Fact]
    public async Task ALongReplyArrivesWhole()
    {
        var sizes = Enumerable.Range(0, 100_000).ToList();
        var reply = await host.PostAsync(Price, $"size\n{string.Join('\n', sizes)}\n", "text/csv");
        Assert.Equal(sizes, reply.Json["predictions"]!.AsArray().Select(value => (int)(double)value!));
    }

    [Theory]
    [InlineData(Price, """{"inputs":""", 400, "BAD_REQUEST", "JSON is broken")]
    [InlineData(Price, """{"inputs":[1],"instances":[1]}""", 400, "BAD_REQUEST", "both")]
    [InlineData(Price, """{"inputs":[{"size":"big"}]}""", 400, "BAD_REQUEST", "'big' is not a number")]
    [InlineData(Price, """{"inputs":[{"sise":1}]}""", 400, "INVALID_PARAMETER_VALUE", "'size'")]
    [InlineData(Price, "sise\n1\n", 400, "INVALID_PARAMETER_VALUE", "'size'")]
    [InlineData(Price, """{"dataframe_records":[]}""", 400, "INVALID_PARAMETER_VALUE", "no rows")]
    [InlineData(Price, "size\n", 400, "INVALID_PARAMETER_VALUE", "no rows")]
    [InlineData(Price + "?stge=Staging", Frame, 400, "BAD_REQUEST", "Did you mean 'stage'?")]
    [InlineData("/models/cost/invocations", Frame, 404, "RESOURCE_DOES_NOT_EXIST", "'cost'")]
    [InlineData("/invocations", Frame, 404, "RESOURCE_DOES_NOT_EXIST", "without --model")]
    public async Task AFailureHasMlflowsForm(string path, string body, int status, string code, string cause) =>
        AssertError(await host.PostAsync(path, body), status, code, cause);

    [Fact]
    public async Task TheServersOwnModelFollowsPromotionsAndDecidesItsHealth()
    {
        const string body = """{"inputs":[1]}""";
        await using var own = await TestHost.CreateAsync(Stage.Production, Stage.Staging);
        await own.StartAsync(own.Options with { Model = ModelUri.Parse("models:/price/Production") });
        await own.Server.WaitUntilReadyAsync();
        Assert.Equal("""{"predictions":[1.0]}""", (await own.PostAsync("/invocations", body)).Text);
        Assert.Equal(("\n", "\n"), ((await own.GetAsync("/ping")).Text, (await own.GetAsync("/health")).Text));
        Assert.True(Version.TryParse((await own.GetAsync("/version")).Text, out _));
        AssertError(await own.PostAsync("/invocations?stage=Staging", body), 400, "BAD_REQUEST", "'stage'.");

        await own.PromoteAsync(2);
        Assert.Equal("""{"predictions":[2.0]}""", (await own.PostAsync("/invocations", body)).Text);
        Assert.Contains(await own.MetricsAsync(), line => line.Contains("protocol=\"invocations\"} 1"));

        await own.PromoteAsync(2, "Archived");
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await own.GetAsync("/ping")).Status);
    }

    [Theory]
    [InlineData("models:/cost/Production", "'cost'")]
    [InlineData("models:/price/Staging", "no version in Staging")]
    public async Task AModelThatIsNotThereStopsTheStart(string uri, string cause)
    {
        await using var own = await TestHost.CreateAsync(Stage.Production);
        var error = await Assert.ThrowsAsync<ServerStartException>(
            () => own.StartAsync(own.Options with { Model = ModelUri.Parse(uri) }));
        Assert.StartsWith($"--model {uri}", error.Message);
        Assert.Contains(cause, error.Message);
    }

    private static void AssertError(Reply reply, int status, string code, string cause)
    {
        var error = JsonNode.Parse(reply.Text)!;
        Assert.Equal((status, code), ((int)reply.Status, (string?)error["error_code"]));
        Assert.Contains(cause, (string)error["message"]!);
    }

    private async Task<string> ServeAsync(Model model) =>
        $"/models/coin/invocations?version={await host.AddVersionAsync("coin", model)}";
}

using System.Text.Json.Nodes;
using Serving.Inference;
using Serving.Registry;
using Serving.Server.Tests.OpenInference;
using Serving.V1;
using static Serving.Server.Tests.TestHost;
using static Serving.Tests.OutputSamples;

namespace Serving.Server.Tests;

public sealed class SeveralOutputsTests(ServedModels served) : IClassFixture<ServedModels>
{
    private const string Rows = """[{"x":0.25},{"x":0.75}]""";

    private static readonly Dictionary<string, (Model Model, string Reply, string Predict, string Proba)> Typed = new()
    {
        ["values"] = (Values(4, 2), "[[1.0,0.5],[3.0,1.5]]", "1 0.5 3 1.5", ""),
        ["flags"] = (Coins(["0", "1"], ["0", "7"]), "[[0,7],[1,0]]", "0 7 1 0", "0.25 0.75 0.75 0.25"),
        ["booleans"] = (
            Coins(["False", "True"], ["False", "True"]),
            "[[false,true],[true,false]]",
            "false true true false",
            "0.25 0.75 0.75 0.25"),
        ["widened"] = (Coins(["0", "1"], ["0.5", "2"]), "[[0.0,2.0],[1.0,0.5]]", "0 2 1 0.5", "0.25 0.75 0.75 0.25"),
        ["texts"] = (Coins(["0", "1"], ["a", "b"]), """[["0","b"],["1","a"]]""", "0 b 1 a", "0.25 0.75 0.75 0.25"),
        ["booster"] = (
            Coins(["0", "1"], ["0", "1"], MlflowReply.Of(ResultKind.Probability, 1)),
            "[[0.25,0.75],[0.75,0.25]]",
            "0.25 0.75 0.75 0.25",
            "0.25 0.75 0.75 0.25"),
        ["mixed"] = (PriceAndSold(), """[[2.5,"No"],[7.5,"Yes"]]""", "2.5 No 7.5 Yes", ""),
        ["detector"] = (Detector(), "[1,-1]", "1 -1", ""),
    };

    private readonly TestHost host = served.Host;

    public static TheoryData<string> TypedModels => [.. Typed.Keys];

    [Fact]
    public async Task JsonGivesEachOutputUnderItsName()
    {
        await ServeAsync("named", PriceAndSold());

        var reply = await host.PostAsync("/v1/models/named/predict", """{"x":0.75}""");
        var description = (await host.GetAsync("/v1/models/named")).Json;

        Assert.Equal(
            """[{"prediction":{"price":7.5,"sold":"Yes"},"probabilities":{"sold":{"No":0.25,"Yes":0.75}}}]""",
            reply.Json["predictions"]!.ToJsonString());
        Assert.Equal("several", (string)description["output"]!["task"]!);
        Assert.Equal(
            ["price regression", "sold classification"],
            description["outputs"]!.AsArray().Select(output => $"{output!["target"]} {output["task"]}"));
    }

    [Fact]
    public async Task GrpcGivesEveryColumnAndKeepsABadRowsPlace()
    {
        await ServeAsync("columns", PriceAndSold());

        var response = await host.Grpc.ScoreAsync(Request("columns", 0.25, double.NaN, 0.75));

        Column[] expected =
        [
            new() { Name = "prediction(price)", Doubles = { 2.5, double.NaN, 7.5 } },
            new() { Name = "prediction(sold)", Texts = { "No", "", "Yes" } },
            new() { Name = "probability(sold,No)", Doubles = { 0.75, double.NaN, 0.25 } },
            new() { Name = "probability(sold,Yes)", Doubles = { 0.25, double.NaN, 0.75 } },
        ];
        Assert.Equal(expected, response.Outputs);
        Assert.Equal(0, response.Values.Count + response.Labels.Count + response.Probabilities.Count);
        Assert.Equal(1, Assert.Single(response.Errors).Index);
    }

    [Fact]
    public async Task AnAnomalyDetectorGivesItsScoreWhichIsWhatIsExplained()
    {
        await ServeAsync("anomalies", Detector(4));

        var rest = (await host.PostAsync("/v1/models/anomalies/predict?explain=true", """{"x":0.75}""")).Json;
        var grpc = await host.Grpc.ScoreAsync(Request("anomalies", 0.75));

        Assert.Equal(
            """{"prediction":"-1","score":-3,"explanation":{"base":-1,"score":-3,"contributions":{"x":-2}}}""",
            rest["predictions"]![0]!.ToJsonString());
        Assert.Equal("anomaly score", (string)rest["explanation"]!["scale"]!);
        Assert.Equal(["-1"], grpc.Labels);
        Assert.Equal(
            [new Column { Name = "prediction", Texts = { "-1" } }, new Column { Name = "score", Doubles = { -3 } }],
            grpc.Outputs);
        Assert.True((bool)(await host.GetAsync("/v1/models/anomalies")).Json["output"]!["has_score"]!);
    }

    [Theory]
    [MemberData(nameof(TypedModels))]
    public async Task MlflowAndOpenInferenceGiveAnArrayOfOneType(string name)
    {
        var (model, reply, predict, probabilities) = Typed[name];
        await ServeAsync(name, model);

        var invoked = await host.PostAsync($"/models/{name}/invocations", Rows);

        Assert.Equal($$"""{"predictions":{{reply}}}""", invoked.Text);
        foreach (var form in Enum.GetValues<InferForm>())
        {
            var outcome = await host.InferAsync(form, name, new SampleTensor("x", "FP64", [2], [0.25, 0.75]));
            Assert.Equal(new Outcome(Joined(predict), Joined(probabilities), ""), outcome);
        }

        var outputs = (await host.GetAsync($"/v2/models/{name}")).Json["outputs"]!.AsArray();
        Assert.All(outputs, output => Assert.Equal($"[-1,{model.Outputs.Count}]", output!["shape"]!.ToJsonString()));
    }

    [Fact]
    public async Task OneOutputIsExplainedAtATime()
    {
        await ServeAsync("explained", PriceAndSold());
        Task<Reply> ExplainAsync(string query) => host.PostAsync($"/v1/models/explained/predict?{query}", Rows);
        var request = Request("explained", 0.75);
        request.ExplainOutput = "price";

        var sold = (await ExplainAsync("explain_output=sold")).Json["predictions"]![1]!["explanation"]!;
        var price = (await host.Grpc.ScoreAsync(request)).Explanation;

        Assert.Equal("""{"class":"Yes","base":0.25,"score":0.75,"contributions":{"x":0.5}}""", sold.ToJsonString());
        Assert.Equal((2.5, 5, 0), (price.Bases[0], price.Contributions[0].Doubles[0], price.Classes.Count));
        (await ExplainAsync("explain=true")).AssertProblem(400, "explain_output");
        (await ExplainAsync("explain_output=cost")).AssertProblem(400, "no output 'cost', only 'price', 'sold'");
    }

    [Fact]
    public async Task DriftFollowsEveryOutputAndAScore()
    {
        Assert.Equal(["prediction(price)", "probability(sold,Yes)"], await DriftedAsync("drifting", PriceAndSold()));
        Assert.Equal(["prediction", "score"], await DriftedAsync("drifting-detector", Detector()));
    }

    [Fact]
    public async Task TheShadowSeesADifferenceInALaterOutput()
    {
        await ServeAsync("shadowed", Values(1, 4));
        await ServeAsync("shadowed", Values(1, 8), "Staging");
        await host.PutAsync("/admin/models/shadowed/shadow", """{"share":1}""");

        await host.PostAsync("/v1/models/shadowed/predict", """[{"x":0},{"x":0.5}]""");

        JsonNode report = null!;
        await EventuallyAsync(async () =>
            (int)(report = (await host.GetAsync("/admin/models/shadowed/shadow")).Json)["requests"]! == 1);
        Assert.Equal((0.5, 2), ((double)report["agreement"]!, (double)report["largest_difference"]!));
    }

    private static ScoreRequest Request(string model, params double[] values) =>
        new() { Model = model, OnError = "null", Columns = { new Column { Name = "x", Doubles = { values } } } };

    private static string Joined(string cells) => Outcome.Join(cells.Split(' ', StringSplitOptions.RemoveEmptyEntries));

    private async Task ServeAsync(string name, Model model, string stage = nameof(Stage.Production))
    {
        var version = await host.AddVersionAsync(name, model);
        var path = $"/admin/models/{name}/versions/{version}/stage";
        Assert.Equal(version, (await host.PostAsync(path, $$"""{"stage":"{{stage}}"}""")).Version);
    }

    private async Task<IEnumerable<string>> DriftedAsync(string name, Model model)
    {
        static string Csv(double from) =>
            $"x\n{string.Join('\n', Enumerable.Range(0, 300).Select(row => from + (row / 1000.0)))}";

        await ServeAsync(name, model);
        await host.PutAsync($"/admin/models/{name}/versions/1/reference", Csv(0));
        await host.PostAsync($"/v1/models/{name}/predict", Csv(0.6), "text/csv");
        var scores = (await host.GetAsync($"/admin/models/{name}/drift")).Json["scores"]!.AsArray();
        return scores.Where(score => (string)score!["status"]! == "drifted").Select(score => (string)score!["name"]!);
    }
}

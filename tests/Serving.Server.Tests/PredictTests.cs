using System.Text.Json.Nodes;

namespace Serving.Server.Tests;

public sealed class PredictTests(ServedModels served) : IClassFixture<ServedModels>
{
    private const string Price = "/v1/models/price/predict";
    private const string Churn = "/v1/models/churn/predict";

    private readonly TestHost host = served.Host;

    [Theory]
    [InlineData("""{"size":0.1,"extra":"x"}""", TestHost.Form)]
    [InlineData(""" [{"size":0.1}]""", "text/plain")]
    [InlineData("""{"dataframe_split":{"columns":["size"],"data":[[0.1]]}}""", "application/json")]
    [InlineData("""{"inputs":{"size":[0.1]}}""", "application/json")]
    [InlineData("size\n0.1\n", "text/csv")]
    [InlineData("extra,size\r\nx,0.1", TestHost.Form)]
    public async Task EveryFormOfBodyGetsTheSameReplyAtFullPrecision(string body, string mediaType) => Assert.Equal(
        """{"model":"price","version":3,"stage":"None","predictions":[{"prediction":0.30000000000000004}]}""",
        (await host.PostAsync($"{Price}?version=3", body, mediaType)).Text);

    [Theory]
    [InlineData("", 1, "Production")]
    [InlineData("?stage=sTaGiNg", 2, "Staging")]
    [InlineData("?alias=champion", 3, "None")]
    [InlineData("?version=4", 4, "Archived")]
    [InlineData("?stage=Archived", 4, "Archived")]
    public async Task TheQueryChoosesTheVersion(string query, int version, string stage)
    {
        var reply = await host.PriceAsync(query);
        Assert.Equal((version, version, stage), (reply.Version, reply.Prediction, (string)reply.Json["stage"]!));
    }

    [Fact]
    public async Task AClassifierGivesItsLabelAndProbabilitiesAndWarnsOfAnUnseenCategory()
    {
        var reply = (await host.PostAsync(Churn, """{"active":true,"age":20,"plan":"tin"}""")).Json;
        var row = reply["predictions"]![0]!;
        var expected = 1 / (1 + Math.Exp(-(0.2 + (3 * 0.7) - 1.3 - 0.2)));
        Assert.Equal("Yes", (string)row["prediction"]!);
        Assert.Equal(expected, (double)row["probabilities"]!["Yes"]!, precision: 12);
        Assert.Equal(1 - expected, (double)row["probabilities"]!["No"]!, precision: 12);
        Assert.Contains("'tin'", (string)reply["warnings"]![0]!);
    }

    [Fact]
    public async Task WithOnErrorNullABadRowGetsItsReasonInItsPlace()
    {
        var reply = await host.PostAsync($"{Price}?on_error=null", """[{"size":1},{"size":"big"},{"size":3}]""");
        Assert.Equal(
            """[{"prediction":1},{"prediction":null,"error":"Row 2, column 'size': 'big' is not a number."},""" +
            """{"prediction":3}]}""",
            reply.Text[reply.Text.IndexOf('[')..]);
    }

    [Fact]
    public async Task ALargeBatchComesBackWholeAndInOrder()
    {
        var sizes = Enumerable.Range(0, 50_000).ToList();
        var reply = await host.PostAsync(Price, $"size\n{string.Join('\n', sizes)}", "text/csv");
        Assert.Equal(sizes, reply.Json["predictions"]!.AsArray().Select(row => (int)row!["prediction"]!));
    }

    [Theory]
    [InlineData(Price, """{"size":""", 400, "JSON is broken")]
    [InlineData(Price, "", 400, "empty")]
    [InlineData(Price, "[]", 400, "has no rows")]
    [InlineData(Price, "size1", 400, "--data-binary")]
    [InlineData(Price, """[{"size":1},{"size":"big"}]""", 400, "Row 2, column 'size': 'big'")]
    [InlineData(Price, """{"szie":1}""", 400, "'size' (the nearest given is 'szie')")]
    [InlineData("/v1/models/prize/predict", "{}", 404, "no model named 'prize'. Registered models: churn, price.")]
    [InlineData(Churn + "?stage=Staging", "{}", 404, "no version in Staging")]
    [InlineData(Price + "?version=9", "{}", 404, "no version 9")]
    [InlineData(Price + "?alias=best", "{}", 404, "no alias 'best'")]
    [InlineData(Price + "?stge=Staging", "{}", 400, "'stge'. Did you mean 'stage'?")]
    [InlineData(Price + "?stage=", "{}", 400, "'' is not a stage")]
    [InlineData(Price + "?version=two", "{}", 400, "not a version number")]
    [InlineData(Price + "?stage=Staging&version=1", "{}", 400, "only one of")]
    [InlineData(Price + "?version=1&version=2", "{}", 400, "more than once")]
    [InlineData(Price + "?on_error=skip", "{}", 400, "'fail' or 'null'")]
    [InlineData("/v1/predict", "{}", 404, "no route '/v1/predict'")]
    [InlineData("/v1/models/predict", "{}", 405, "takes GET, not POST")]
    [InlineData("/v1/models/a/price/predict", "{}", 404, "no route")]
    [InlineData("/V1/models/prize/predict/", "{}", 404, "no model named 'prize'")]
    [InlineData("/v1/models", "{}", 405, "takes GET, not POST")]
    public async Task ABadRequestGetsAProblemThatNamesTheCause(string path, string body, int status, string cause)
    {
        (await host.PostAsync(path, body)).AssertProblem(status, cause);
        Assert.Equal(1, (await host.PriceAsync()).Prediction);
        Assert.Empty(host.Log.Lines);
    }

    [Fact]
    public async Task AFileSentAsAMultipartFormIsRefused() =>
        (await host.PostAsync(Price, "--x\r\n\r\nsize\n1\r\n--x--", "multipart/form-data"))
            .AssertProblem(415, "--data-binary");

    [Theory]
    [InlineData("churn")]
    [InlineData("price?alias=champion")]
    [InlineData("price?stage=Staging")]
    public async Task AModelsExampleCanBePostedToItsPath(string model)
    {
        var description = (await host.GetAsync($"/v1/models/{model}")).Json;
        var reply = await host.PostAsync((string)description["predict_path"]!, description["example"]!.ToJsonString());
        Assert.Equal((int)description["version"]!, reply.Version);
        Assert.Null(reply.Json["warnings"]);
    }

    [Fact]
    public async Task AModelIsListedWithItsVersionsAndDescribedWithItsSchema()
    {
        var description = (await host.GetAsync("/v1/models/churn")).Json;
        AssertJson(
            """
            [{"name":"age","type":"number"}, {"name":"plan","type":"category","categories":["7","007","gold"]},
             {"name":"active","type":"boolean"}]
            """,
            description["inputs"]);
        AssertJson("""{"task":"classification","labels":["No","Yes"],"positive_class":"Yes"}""", description["output"]);
        AssertJson(
            """{"name":"churn","versions":[{"version":1,"stage":"Production","aliases":[],"state":"ready"}]}""",
            (await host.GetAsync("/v1/models")).Json["models"]![0]);
    }

    [Fact]
    public async Task TheOpenApiDocumentDescribesRequestsAndReplies()
    {
        var document = (await host.GetAsync("/openapi/v1.json")).Json;
        var predict = document["paths"]!["/v1/models/{name}/predict"]!["post"]!;
        Assert.Equal(
            [
                "name", "stage", "version", "alias", "on_error", "routing_key", "explain", "explain_output",
                "separator", "decimal", "encoding", "empty_rows",
            ],
            predict["parameters"]!.AsArray().Select(parameter => (string)parameter!["name"]!));
        Assert.Contains("dataframe_split", predict["requestBody"]!.ToJsonString());

        // Replies are written by hand, so hold their members to the document's.
        var schemas = document["components"]!["schemas"]!;
        var rows = """[{"age":1,"plan":"tin","active":true},{"age":"old"}]""";
        var reply = (await host.PostAsync($"{Churn}?on_error=null&explain=true", rows)).Json;
        Assert.Equal(Members(schemas["PredictReply"]!["properties"]).Order(), Members(reply).Order());
        Assert.Equal(Members(schemas["ReplyExplanation"]!["properties"]), Members(reply["explanation"]));
        Assert.Equal(
            Members(schemas["RowExplanation"]!["properties"]).Order(),
            Members(reply["predictions"]![0]!["explanation"]).Order());
        await using var other = await TestHost.ServeAsync();
        await other.AddVersionAsync("odd", OutputSamples.Detector());
        var anomaly = (await other.PostAsync("/v1/models/odd/predict?version=1", """{"x":1}""")).Json;
        Assert.Equal(
            Members(schemas["RowPrediction"]!["properties"]).Order(),
            reply["predictions"]!.AsArray().Append(anomaly["predictions"]![0]).SelectMany(Members).Distinct().Order());
        var promote = document["paths"]!["/admin/models/{name}/versions/{version}/stage"]!["post"]!["requestBody"]!;
        Assert.Equal(["stage", "force"], Members(promote["content"]!["application/json"]!["schema"]!["properties"]));
    }

    private static IEnumerable<string> Members(JsonNode? node) => node!.AsObject().Select(member => member.Key);

    private static void AssertJson(string expected, JsonNode? actual) =>
        Assert.Equal(JsonNode.Parse(expected)!.ToJsonString(), actual!.ToJsonString());
}

using Serving.Registry;
using Serving.V1;
using static Serving.Server.Tests.TestHost;

namespace Serving.Server.Tests;

public sealed class ExplanationTests(ServedModels served) : IClassFixture<ServedModels>
{
    private const string Churn = "/v1/models/churn/predict?explain=true";
    private const string Rows = "age,plan,active\n20,gold,true\nold,7,false\nInfinity,7,false\n";

    private readonly TestHost host = served.Host;

    [Fact]
    public async Task TheReplyNamesTheMethodAndExplainsEachRow() => Assert.StartsWith(
        """{"model":"price","version":2,"stage":"Staging","explanation":""" +
        """{"method":"linear","estimate":false,"scale":"prediction","background":"example"},"predictions":""" +
        """[{"prediction":2,"explanation":{"base":6,"score":2,"contributions":{"size":-4}}}]""",
        (await host.PriceAsync("?version=2&explain=true")).Text);

    [Fact]
    public async Task ExplanationsFromTheExampleRowAreWarnedOfUntilThereIsAReference()
    {
        await using var own = await ServeAsync(Stage.Production);
        var request = new ScoreRequest(PriceRequest(3)) { Explain = true };

        var warning = (string)Assert.Single((await own.PriceAsync("?explain=true")).Json["warnings"]!.AsArray())!;

        Assert.Contains("measured from its example row", warning);
        Assert.Equal([warning], (await own.Grpc.ScoreAsync(request)).Warnings);
        Assert.Null((await own.PriceAsync()).Json["warnings"]);
        await own.PutAsync("/admin/models/price/versions/1/reference", $"size\n{string.Join('\n', new int[60])}");
        await EventuallyAsync(async () => (await own.PriceAsync("?explain=true")).Json["warnings"] is null);
    }

    [Fact]
    public async Task OnlyTrueAsksForExplanations()
    {
        Assert.Equal((await host.PriceAsync()).Text, (await host.PriceAsync("?explain=false")).Text);
        (await host.PriceAsync("?explain=shap")).AssertProblem(400, "explain is true or false");
    }

    [Fact]
    public async Task RowsWithAnErrorOrAnInfiniteScoreAreNotExplained()
    {
        var reply = (await host.PostAsync($"{Churn}&on_error=null", Rows)).Json;

        var classes = reply["predictions"]!.AsArray().Select(row => (string?)row!["explanation"]?["class"]);
        Assert.Equal(["Yes", null, null], classes);
        Assert.Contains("No explanation for 1 row", (string)reply["warnings"]!.AsArray()[^1]!);
        (await host.PostAsync(Churn, Rows)).AssertProblem(400, "'old' is not a number");
    }

    [Fact]
    public async Task FewerRowsMayBeExplainedThanScored()
    {
        const string Limit = "limit of 10,000 rows. SERVING_MAX_EXPLAINED_ROWS";
        var tooMany = new ScoreRequest(PriceRequest(new double[10_001])) { Explain = true };
        var csv = $"size\n{string.Join('\n', new int[10_001])}";

        (await host.PostAsync("/v1/models/price/predict?explain=true", csv)).AssertProblem(400, Limit);
        Assert.Contains(Limit, (await Record.ExceptionAsync(async () => await host.Grpc.ScoreAsync(tooMany)))?.Message);
        Assert.Equal(10_001, (await host.Grpc.ScoreAsync(PriceRequest(new double[10_001]))).Values.Count);
        tooMany.Columns[0].Doubles.RemoveAt(0);
        Assert.Equal(10_000, (await host.Grpc.ScoreAsync(tooMany)).Explanation.Scores.Count);
    }

    [Fact]
    public async Task GrpcGivesTheSameBits()
    {
        var row = (await host.PostAsync($"{Churn}&on_error=null", Rows)).Json["predictions"]![0]!["explanation"]!;
        var request = new ScoreRequest
        {
            Model = "churn",
            Explain = true,
            OnError = "null",
            Columns =
            {
                new Column { Name = "plan", Texts = { "7", "gold" } },
                new Column { Name = "age", Texts = { "old", "20" } },
                new Column { Name = "active", Doubles = { 0, 1 } },
            },
        };

        var found = (await host.Grpc.ScoreAsync(request)).Explanation;

        Assert.Equal("linear False log-odds", $"{found.Method} {found.Estimate} {found.Scale}");
        Assert.Equal(["", "Yes"], found.Classes);
        Assert.Equal([double.NaN, (double)row["base"]!], found.Bases);
        Assert.Equal([double.NaN, (double)row["score"]!], found.Scores);
        Assert.Equal(["age", "plan", "active"], found.Contributions.Select(column => column.Name));
        Assert.All(found.Contributions, column =>
            Assert.Equal([double.NaN, (double)row["contributions"]![column.Name]!], column.Doubles));
    }

    [Fact]
    public async Task EachRequestOfAStreamAsksForItself()
    {
        using var stream = host.Grpc.ScoreStream();
        foreach (var explains in (bool[])[false, true, false])
        {
            await stream.RequestStream.WriteAsync(new ScoreRequest(PriceRequest(5, 1)) { Explain = explains });

            Assert.True(await stream.ResponseStream.MoveNext(CancellationToken.None));
            double[]? expected = explains ? [2, -2] : null;
            Assert.Equal(expected, stream.ResponseStream.Current.Explanation?.Contributions.Single().Doubles);
        }
    }
}

using Grpc.Core;
using Grpc.Health.V1;
using Grpc.Reflection.V1;
using Serving.Registry;
using Serving.V1;
using static Serving.Server.Tests.TestHost;

namespace Serving.Server.Tests;

public sealed class GrpcTests(ServedModels served) : IClassFixture<ServedModels>
{
    private readonly TestHost host = served.Host;

    [Fact]
    public async Task GrpcGivesTheSameBitsAndWarningsAsRest()
    {
        var response = await host.Grpc.ScoreAsync(new ScoreRequest
        {
            Model = "churn",
            Columns =
            {
                new Column { Name = "plan", Texts = { "007", "7", "tin" } },
                new Column { Name = "extra", Texts = { "ignored" } },
                new Column { Name = "active", Floats = { 1, 0, 1 } },
                new Column { Name = "age", Doubles = { 41.3, 7, 0.1 } },
            },
        });
        var rest = await host.PostAsync(
            "/v1/models/churn/predict", "age,plan,active\n41.3,007,true\n7,7,false\n0.1,tin,true", "text/csv");

        var rows = rest.Json["predictions"]!.AsArray();
        Assert.Equal(("churn", 1, "Production"), (response.Model, response.Version, response.Stage));
        Assert.Equal(rows.Select(row => (string)row!["prediction"]!), response.Labels);
        Assert.Equal(["No", "Yes"], response.Probabilities.Select(column => column.Name));
        Assert.All(response.Probabilities, column =>
            Assert.Equal(rows.Select(row => (double)row!["probabilities"]![column.Name]!), column.Doubles));
        Assert.Equal((string)rest.Json["warnings"]![0]!, Assert.Single(response.Warnings));
    }

    [Fact]
    public async Task WithOnErrorNullABadRowIsListedAndTheOthersAreScored()
    {
        var response = await host.Grpc.ScoreAsync(new ScoreRequest
        {
            Model = "price",
            Alias = "champion",
            OnError = "null",
            Columns = { new Column { Texts = { "1", "big", "2" } } },
        });
        Assert.Equal([3, double.NaN, 6], response.Values);
        var error = Assert.Single(response.Errors);
        Assert.Equal((1, "size"), (error.Index, error.Column));
        Assert.Contains("'big'", error.Message);
    }

    [Fact]
    public async Task AMessageMayBeFarLargerThanGrpcsDefaultLimit()
    {
        double[] sizes = [.. Enumerable.Range(0, 1_000_000)];
        var response = await host.Grpc.ScoreAsync(PriceRequest(sizes));
        Assert.True(sizes.SequenceEqual(response.Values));
    }

    [Theory]
    [InlineData("""{}""", StatusCode.InvalidArgument, "names no model")]
    [InlineData("""{"model":"prize"}""", StatusCode.NotFound, "no model named 'prize'")]
    [InlineData("""{"model":"churn","stage":"staging"}""", StatusCode.NotFound, "no version in Staging")]
    [InlineData("""{"model":"price","version":0}""", StatusCode.NotFound, "no version 0")]
    [InlineData("""{"model":"price","stage":"Prod"}""", StatusCode.InvalidArgument, "not a stage")]
    [InlineData("""{"model":"price","columns":[{"name":"szie"}]}""", StatusCode.InvalidArgument, "'szie'")]
    [InlineData("""{"model":"price","columns":[{"texts":["big"]}]}""", StatusCode.InvalidArgument, "Row 1, column")]
    [InlineData("""{"model":"price","columns":[{"texts":["1"],"floats":[1]}]}""", StatusCode.InvalidArgument, "fills")]
    [InlineData("""{"model":"churn","columns":[{"floats":[1]},{},{}]}""", StatusCode.InvalidArgument, "has 0 values")]
    [InlineData("""{"model":"price","columns":[{"name":"size"}]}""", StatusCode.InvalidArgument, "has no rows")]
    public async Task ABadRequestGetsAStatusThatNamesTheCause(string request, StatusCode code, string cause)
    {
        var error = await Assert.ThrowsAsync<RpcException>(
            () => host.Grpc.ScoreAsync(ScoreRequest.Parser.ParseJson(request)).ResponseAsync);
        Assert.Equal(code, error.StatusCode);
        Assert.Contains(cause, error.Status.Detail);
        Assert.Empty(host.Log.Lines);
    }

    [Fact]
    public void AnUnknownMethodIsUnimplemented()
    {
        var bytes = Marshallers.Create(message => message, message => message);
        var method = new Method<byte[], byte[]>(MethodType.Unary, "serving.v1.Scoring", "Guess", bytes, bytes);
        var error = Assert.Throws<RpcException>(
            () => host.Channel.CreateCallInvoker().BlockingUnaryCall(method, host: null, default, []));
        Assert.Equal(StatusCode.Unimplemented, error.StatusCode);
    }

    [Fact]
    public async Task AStreamStaysOnTheVersionThatItBeganWith()
    {
        await using var own = await CreateAsync(Stage.Production, Stage.Staging);
        await own.StartAsync(own.Options with { SeriesRetention = TimeSpan.Zero });
        using var stream = own.Grpc.ScoreStream();
        Assert.Equal([5], (await ExchangeAsync(stream, PriceRequest(5))).Values);

        await own.PromoteAsync(2);
        Assert.Equal([6], (await ExchangeAsync(stream, PriceRequest(6))).Values);
        var unnamed = await ExchangeAsync(stream, new ScoreRequest(PriceRequest(7)) { Model = "" });
        Assert.Equal((1, 7), (unnamed.Version, unnamed.Values[0]));
        Assert.Contains(
            """serving_rows_total{model="price",version="1",stage="Production",protocol="grpc"} 3""",
            await own.MetricsAsync());

        var error = await Assert.ThrowsAsync<RpcException>(
            () => ExchangeAsync(stream, new ScoreRequest(PriceRequest(8)) { Version = 2 }));
        Assert.Contains("began with version 1", error.Status.Detail);
        Assert.DoesNotContain(await own.MetricsAsync(), line => line.Contains("version=\"1\""));
    }

    [Fact]
    public async Task AnIdleStreamIsClosedAtShutdown()
    {
        await using var own = await ServeAsync(Stage.Production);
        using var stream = own.Grpc.ScoreStream();
        await ExchangeAsync(stream, PriceRequest(1));

        var reading = stream.ResponseStream.MoveNext();
        await own.Server.WaitForShutdownAsync(new CancellationToken(canceled: true));
        var error = await Assert.ThrowsAsync<RpcException>(() => reading);
        Assert.Matches("^Unavailable .*shutting down", $"{error.StatusCode} {error.Status.Detail}");
        Assert.Empty(own.Log.Lines);
    }

    [Fact]
    public async Task AClientThatAbandonsAStreamIsNotLogged()
    {
        await using var own = await ServeAsync(Stage.Production);
        using (var stream = own.Grpc.ScoreStream())
        {
            await ExchangeAsync(stream, PriceRequest(1));
        }

        own.Channel.Dispose();
        await own.Server.WaitForShutdownAsync(new CancellationToken(canceled: true));
        Assert.Empty(own.Log.Lines);
    }

    [Theory]
    [InlineData("serving.v1.Scoring")]
    [InlineData("inference.GRPCInferenceService")]
    public async Task ReflectionListsTheServiceAndHealthKnowsIt(string name)
    {
        using var reflection = new ServerReflection.ServerReflectionClient(host.Channel).ServerReflectionInfo();
        var listing = await ExchangeAsync(reflection, new ServerReflectionRequest { ListServices = "" });
        Assert.Contains(name, listing.ListServicesResponse.Service.Select(service => service.Name));

        // A stream that is dropped may log an error, and other tests of this server expect none.
        await reflection.RequestStream.CompleteAsync();
        Assert.False(await reflection.ResponseStream.MoveNext());

        await host.Server.WaitUntilReadyAsync();
        var health = await new Health.HealthClient(host.Channel).CheckAsync(new() { Service = name });
        Assert.Equal(HealthCheckResponse.Types.ServingStatus.Serving, health.Status);
    }

    private static async Task<TResponse> ExchangeAsync<TRequest, TResponse>(
        AsyncDuplexStreamingCall<TRequest, TResponse> stream, TRequest request)
        where TResponse : class
    {
        await stream.RequestStream.WriteAsync(request);
        Assert.True(await stream.ResponseStream.MoveNext());
        return stream.ResponseStream.Current;
    }
}

using System.Collections.Concurrent;
using System.Globalization;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Serving.Cli.Tests.Processes;
using Serving.V1;

namespace Serving.Cli.Tests.Faults;

/// <summary>A client for each way of scoring "price", whose version N must predict N times the size.</summary>
internal sealed class MixedTraffic(ServerProcess server)
{
    private const string Predict = "/v1/models/price/predict";
    private const int BatchRows = 2000;

    // The quick form is over in seconds, and leaves the cores to other tests.
    private static readonly int Slowness = Fuzzer.RunsLong ? 1 : 10;

    private readonly ConcurrentDictionary<int, bool> versions = [];
    private long requests;

    public long Requests => Interlocked.Read(ref requests);

    public bool WasAnsweredBy(int version) => versions.ContainsKey(version);

    /// <summary>Sends requests for as long as the work lasts, and fails as soon as one of them does.</summary>
    public async Task RunDuringAsync(Func<Task> work)
    {
        using var finished = new CancellationTokenSource();
        (Func<int, Task> Send, int Pause)[] kinds =
        [
            (RowAsync, 1), (GrpcAsync, 1), (InvokeAsync, 5), (InferAsync, 5), (StreamAsync, 20), (ExplainAsync, 100),
            (BatchAsync, 100), (_ => server.Http.GetByteArrayAsync("/metrics"), 2000),
        ];
        Task[] clients = [.. kinds.Select(kind => Task.Run(() => RepeatAsync(kind.Send, kind.Pause, finished.Token)))];
        try
        {
            await await Task.WhenAny([work(), .. clients]);
        }
        finally
        {
            await finished.CancelAsync();
            await Task.WhenAll(clients);
        }
    }

    private static ScoreRequest Request(int size) =>
        new() { Model = "price", Columns = { new Column { Name = "size", Doubles = { size } } } };

    private static int Number(string? text) => int.Parse(text!, CultureInfo.InvariantCulture);

    private async Task RepeatAsync(Func<int, Task> send, int pause, CancellationToken finished)
    {
        for (var size = 1; !finished.IsCancellationRequested; size = (size % 1000) + 1)
        {
            await send(size);
            Interlocked.Increment(ref requests);
            await Task.Delay(pause * Slowness, finished).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private void Check(int version, int size, double prediction)
    {
        Assert.Equal((double)version * size, prediction);
        versions[version] = true;
    }

    private async Task RowAsync(int size)
    {
        var reply = await server.SendAsync("POST", $"{Predict}?routing_key={size}", new { size });
        Check(reply.Version, size, reply.Prediction);
    }

    private async Task ExplainAsync(int size)
    {
        var reply = await server.SendAsync("POST", $"{Predict}?explain=true", new { size });
        Check(reply.Version, size, (double)reply.Json["predictions"]![0]!["explanation"]!["score"]!);
    }

    private async Task BatchAsync(int first)
    {
        var rows = $"size\n{string.Join('\n', Enumerable.Range(first, BatchRows))}";
        var reply = await server.ChangeAsync("POST", Predict, rows);
        var (version, predictions) = ((int)reply["version"]!, reply.Items("predictions"));
        Assert.Equal(BatchRows, predictions.Length);
        Assert.All(predictions, (row, index) => Check(version, first + index, (double)row["prediction"]!));
    }

    private async Task GrpcAsync(int size)
    {
        var response = await server.ScoreAsync(Request(size));
        Check(response.Version, size, response.Values[0]);
    }

    private async Task StreamAsync(int first)
    {
        using var stream = server.Grpc.ScoreStream();
        foreach (var size in Enumerable.Range(first, 5))
        {
            await stream.RequestStream.WriteAsync(Request(size));
            Assert.True(await stream.ResponseStream.MoveNext(CancellationToken.None));
            Check(stream.ResponseStream.Current.Version, size, stream.ResponseStream.Current.Values[0]);
        }

        await stream.RequestStream.CompleteAsync();
        Assert.False(await stream.ResponseStream.MoveNext(CancellationToken.None));
    }

    private async Task InvokeAsync(int size)
    {
        var body = new { dataframe_records = new[] { new { size } } };
        using var response = await server.Http.PostAsJsonAsync("/models/price/invocations", body);
        var reply = new Reply(response.StatusCode, await response.Content.ReadAsStringAsync()).Json;
        Check(Number(response.Headers.GetValues("Model-Version").Single()), size, (double)reply["predictions"]![0]!);
    }

    private async Task InferAsync(int size)
    {
        var body = JsonNode.Parse($$"""{"inputs":[{"name":"size","datatype":"FP64","shape":[1],"data":[{{size}}]}]}""");
        var reply = await server.ChangeAsync("POST", "/v2/models/price/infer", body);
        Check(Number((string?)reply["model_version"]), size, (double)reply["outputs"]![0]!["data"]![0]!);
    }
}

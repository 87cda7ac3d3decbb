using System.IO.Pipelines;
using System.Net;
using Grpc.Core;
using Microsoft.Extensions.DependencyInjection;
using Serving.Registry;
using Serving.Server.Overload;
using static Serving.Server.Tests.TestHost;

namespace Serving.Server.Tests;

public sealed class OverloadTests
{
    private const int MostBytes = 1 << 20;

    [Fact]
    public async Task RequestsPastTheLimitAreShedWhileHealthAndAdminCallsAnswer()
    {
        var load = new TaskCompletionSource();
        await using var host = await CreateAsync(Stage.None);
        host.BeforeLoad = _ => load.Task;
        await host.StartAsync(host.Options with { MaxRequests = 20 });
        List<Task<Reply>> waiting = [];
        await EventuallyAsync(() =>
        {
            waiting.AddRange(Enumerable.Range(0, 5).Select(_ => host.PriceAsync("?version=1")));
            return Task.FromResult(AdmissionOf(host).Requests.Used >= 20);
        });

        using var shed = await host.Http.PostAsync("/v1/models/price/predict", new StringContent("{}"));
        var overGrpc = await Assert.ThrowsAsync<RpcException>(async () => await host.Grpc.ScoreAsync(PriceRequest(1)));

        Assert.Equal((429, "1"), ((int)shed.StatusCode, $"{shed.Headers.RetryAfter}"));
        Assert.Contains("20 requests. SERVING_MAX_REQUESTS", await shed.Content.ReadAsStringAsync());
        Assert.Equal(StatusCode.ResourceExhausted, overGrpc.StatusCode);
        Assert.Equal(HttpStatusCode.OK, (await host.GetAsync("/health/ready")).Status);
        Assert.Equal(1, (await host.GetAsync("/admin/models/price/versions/1")).Version);
        Assert.Contains(await host.MetricsAsync(), line => line.EndsWith("grpc\",reason=\"overloaded\"} 1", default));
        load.SetResult();
        Assert.InRange((await Task.WhenAll(waiting)).Count(reply => reply.Status == HttpStatusCode.OK), 20, 999);
        await EventuallyAsync(() => Task.FromResult(AdmissionOf(host).Requests.Used == 0));
    }

    [Fact]
    public async Task LargeRequestsAreShedWhenTheirMemoryOrTheirTurnsAreTakenAndSmallOnesAreNot()
    {
        await using var host = await CreateAsync(Stage.Production);
        await host.StartAsync(
            host.Options with { MaxRequestBytes = MostBytes, MaxBytesInFlight = 1, MaxLargeRequests = 1 });
        var admission = AdmissionOf(host);
        var json = $"[{string.Join(',', Enumerable.Repeat("[1]", 100_000))}]";
        var message = PriceRequest(new double[100_000]);

        foreach (var (budget, amount) in new[] { (admission.Bytes, 2 * MostBytes), (admission.LargeRequests, 1) })
        {
            using var taken = budget.Take(amount);
            (await host.PostAsync("/v1/models/price/predict", json)).AssertProblem(429, "busy");
            var refusal = await Assert.ThrowsAsync<RpcException>(async () => await host.Grpc.ScoreAsync(message));
            Assert.Equal((StatusCode.ResourceExhausted, true), (refusal.StatusCode, refusal.Message.Contains("busy")));
            Assert.Equal(1, (await host.PriceAsync()).Prediction);
            await EventuallyAsync(() => Task.FromResult(admission.Bytes.Used + admission.LargeRequests.Used == amount));
        }

        using var stream = host.Grpc.ScoreStream();
        for (var turn = 0; turn < 4; turn++)
        {
            await stream.RequestStream.WriteAsync(message);
            Assert.True(await stream.ResponseStream.MoveNext());
        }

        await EventuallyAsync(() => Task.FromResult(admission.Bytes.Used == 0));
    }

    [Fact]
    public async Task ACancelledRequestGivesBackWhatItHeldAndIsNeverScored()
    {
        var load = new TaskCompletionSource();
        await using var host = await CreateAsync(Stage.Production);
        host.BeforeLoad = _ => load.Task;
        await host.StartAsync();
        using var cancellation = new CancellationTokenSource();
        var body = new StringContent($"size\n{string.Concat(Enumerable.Repeat("1\n", 100_000))}");
        var sending = host.Http.PostAsync("/v1/models/price/predict", body, cancellation.Token);
        await EventuallyAsync(() => Task.FromResult(AdmissionOf(host).Bytes.Used > 0));

        await cancellation.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => sending);
        await EventuallyAsync(() => Task.FromResult(AdmissionOf(host) is { Bytes.Used: 0, Requests.Used: 0 }));
        load.SetResult();
        await host.PriceAsync();
        await EventuallyAsync(async () => (await host.MetricsAsync())
            .Contains("""serving_rows_total{model="price",version="1",stage="Production",protocol="rest"} 1"""));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task OnlyTheBytesThatCameAreChargedAndABodyThatStallsIsEnded(bool overGrpc)
    {
        const int sent = 100_000;
        await using var host = await CreateAsync(Stage.Production);
        await host.StartAsync(host.Options with { BodyPatience = TimeSpan.FromSeconds(3) });
        var body = new Pipe(new PipeOptions(pauseWriterThreshold: 0));
        await body.Writer.WriteAsync((byte[])[0, 8, 0, 0, 0, .. new byte[sent]]);
        using var request = StalledRequest(host, overGrpc, body.Reader.AsStream());
        using var http = new HttpClient();

        var sending = http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
        var mostCharged = 0L;
        await EventuallyAsync(() => Task.FromResult(
            (mostCharged = Math.Max(mostCharged, AdmissionOf(host).Bytes.Used)) > 0
            && AdmissionOf(host) is { Bytes.Used: 0, Requests.Used: 0 }));

        Assert.InRange(mostCharged, Admission.MostSmallBytes, sent + 5);
        await body.Writer.CompleteAsync();
        await Task.WhenAny(sending);
    }

    [Fact]
    public async Task ARowWithMoreKeysThanAFileMayHaveColumnsIsRefused()
    {
        await using var host = await ServeAsync(Stage.Production);
        static string Row(int keys) =>
            $"{{{string.Concat(Enumerable.Range(1, keys - 1).Select(key => $"\"k{key}\":0,"))}\"size\":1}}";

        Assert.Equal(1, (await host.PostAsync("/v1/models/price/predict", Row(100_000))).Prediction);
        (await host.PostAsync("/v1/models/price/predict", Row(100_001))).AssertProblem(400, "SERVING_MAX_COLUMNS");
    }

    // The gRPC message's own prefix declares 128 MiB, and so does the HTTP request's header.
    private static HttpRequestMessage StalledRequest(TestHost host, bool overGrpc, Stream body)
    {
        var address = overGrpc
            ? new Uri(host.Server.GrpcAddress, $"/{V1.Scoring.Descriptor.FullName}/Score")
            : new Uri(host.Server.HttpAddress, "/v1/models/price/predict");
        var content = new StreamContent(body);
        content.Headers.ContentType = new(overGrpc ? "application/grpc" : "text/csv");
        content.Headers.ContentLength = overGrpc ? null : 128 << 20;
        return new(HttpMethod.Post, address)
        {
            Content = content,
            Version = overGrpc ? HttpVersion.Version20 : HttpVersion.Version11,
            VersionPolicy = HttpVersionPolicy.RequestVersionExact,
        };
    }

    private static Admission AdmissionOf(TestHost host) => host.Server.Services.GetRequiredService<Admission>();
}

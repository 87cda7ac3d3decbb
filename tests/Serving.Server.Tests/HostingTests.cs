using System.IO.Compression;
using System.Net;
using System.Net.Sockets;
using System.Text;
using Grpc.Core;
using Serving.Registry;
using static Serving.Server.Tests.TestHost;

namespace Serving.Server.Tests;

public sealed class HostingTests
{
    [Theory]
    [InlineData("--port")]
    [InlineData("--grpc-port")]
    public async Task APortInUseIsNamedWithItsFlagAndNothingIsLogged(string flag)
    {
        using var occupant = new TcpListener(IPAddress.Loopback, 0);
        occupant.Start();
        var port = ((IPEndPoint)occupant.LocalEndpoint).Port;
        await using var host = await CreateAsync();

        var options = flag == "--port" ? host.Options with { Port = port } : host.Options with { GrpcPort = port };
        var error = await Assert.ThrowsAsync<ServerStartException>(() => host.StartAsync(options));
        Assert.Matches($"^Port {port} .* in use.* {flag}.$", error.Message);
        Assert.Empty(host.Log.Lines);
    }

    [Fact]
    public async Task OptionsThatCannotWorkAreRefusedByName()
    {
        await using var host = await CreateAsync();
        (ServerOptions, string)[] cases =
        [
            (host.Options with { Host = "not an address" }, "--host"),
            (host.Options with { Port = 70_000 }, "--port 70000"),
            (host.Options with { Port = 47_113, GrpcPort = 47_113 }, "both 47113"),
            (host.Options with { OpenScoring = true, RequireToken = true }, "--require-token"),
            (host.Options with { AllowedHosts = ["https://models.test"] }, "--allowed-hosts"),
        ];
        foreach (var (options, cause) in cases)
        {
            var error = await Assert.ThrowsAsync<ServerStartException>(() => host.StartAsync(options));
            Assert.Contains(cause, error.Message);
        }
    }

    [Fact]
    public async Task ARequestInFlightIsAnsweredBeforeShutdownEnds()
    {
        await using var host = await CreateAsync(Stage.None);
        var (loading, release) = (new TaskCompletionSource(), new TaskCompletionSource());
        host.BeforeLoad = _ =>
        {
            loading.SetResult();
            return release.Task;
        };
        await host.StartAsync();
        var request = host.PriceAsync("?version=1");
        await loading.Task;
        using var idle = new TcpClient(host.Server.HttpAddress.Host, host.Server.HttpAddress.Port);
        await idle.GetStream().WriteAsync("GET /v1/models HTTP/1.1\r\nHost: localhost\r\n\r\n"u8.ToArray());
        await idle.GetStream().ReadExactlyAsync(new byte[1]);

        var shutdown = host.Server.WaitForShutdownAsync(new CancellationToken(canceled: true));

        // Closing the idle connections is the last thing that the server does before it waits for the busy ones.
        await idle.GetStream().CopyToAsync(Stream.Null);
        Assert.False(shutdown.IsCompleted);
        release.SetResult();
        Assert.Equal(1, (await request).Prediction);
        await shutdown;
    }

    [Fact]
    public async Task ARequestOverTheLimitIsRefusedInEachProtocolsTerms()
    {
        await using var host = await CreateAsync(Stage.Production);
        await host.StartAsync(host.Options with { MaxRequestBytes = 1000 });
        const string Path = "/v1/models/price/predict";
        var body = """{"size":1}""".PadRight(1000);

        Assert.Equal(1, (await host.PostAsync(Path, body)).Prediction);
        (await host.PostAsync(Path, body + " ")).AssertProblem(413, "limit of 1,000 bytes");
        var chunked = await host.SendAsync(
            HttpMethod.Post, Path, new StringContent(body + " "), header: ("Transfer-Encoding", "chunked"));
        chunked.AssertProblem(413, "limit of 1,000 bytes");
        var error = await Assert.ThrowsAsync<RpcException>(
            () => host.Grpc.ScoreAsync(PriceRequest(new double[200])).ResponseAsync);
        Assert.Equal(StatusCode.ResourceExhausted, error.StatusCode);
    }

    [Fact]
    public async Task ASmallBodyCannotStandForAHugeBatch()
    {
        await using var host = await CreateAsync(Stage.Production);
        await host.StartAsync(host.Options with { MaxRequestBytes = 1000, MaxRequestRows = 2 });
        const string Path = "/v1/models/price/predict";
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(Encoding.ASCII.GetBytes("size\n1".PadRight(5000)));
        }

        (await host.PostAsync(Path, """[{"size":1},{},{}]""")).AssertProblem(400, "limit of 2 rows");
        (await host.PostAsync(Path, "size\n1\n2\n3\n")).AssertProblem(400, "limit of 2 rows");
        var unpacked = await host.SendAsync(HttpMethod.Post, Path, new ByteArrayContent(packed.ToArray()));
        unpacked.AssertProblem(413, "limit");
    }
}

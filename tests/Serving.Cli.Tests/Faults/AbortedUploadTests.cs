using System.Net;
using System.Net.Sockets;
using System.Text;
using Serving.Cli.Tests.Processes;

namespace Serving.Cli.Tests.Faults;

public sealed class AbortedUploadTests : FaultScenario
{
    private const string Upload = "POST /admin/models/price/versions?stage=Production";
    private const string Artifact = "/api/2.0/mlflow-artifacts/artifacts/0/notes";

    [Fact(Explicit = true)]
    public async Task AnUploadThatStopsHalfwayLeavesNothing()
    {
        await ImportAsync("price", 1, "Production");
        using var server = await StartAsync();
        var (before, file) = (StoredFiles(), PriceModel.File(2, trees: 20));

        // What is sent is a whole model, so that a server which took the end of the stream for the end would keep it.
        foreach (var framing in new[] { $"Content-Length: {2 * file.Length}", "Transfer-Encoding: chunked" })
        {
            (await BeginAsync(server, Upload, framing, file)).Dispose();
            using (await BeginAsync(server, $"PUT {Artifact}", framing, file))
            {
                await EventuallyAsync(() => Task.FromResult(StoredFiles().Length > before.Length));
            }

            await EventuallyAsync(() => Task.FromResult(StoredFiles().Length == before.Length));
        }

        (await server.UploadAsync("price", file[..(file.Length / 2)], "Production")).AssertRefused(400, "damaged");
        (await server.SendAsync("GET", Artifact, body: null)).AssertRefused(404, "notes");
        Assert.Equal(before, StoredFiles());
        Assert.Equal(1, (await server.PriceAsync("price")).Prediction);
        Assert.Equal(2, (await server.UploadAsync("price", file, "Production")).Version);
        await RequireNoLogAsync(server);
    }

    private static async Task<TcpClient> BeginAsync(ServerProcess server, string route, string framing, byte[] part)
    {
        var connection = new TcpClient();
        await connection.ConnectAsync(IPAddress.Loopback, server.Http.BaseAddress!.Port);
        var stream = connection.GetStream();
        await stream.WriteAsync(Encoding.ASCII.GetBytes(
            $"{route} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {Token}\r\n" +
            $"Expect: 100-continue\r\n{framing}\r\n\r\n"));
        using var reply = new StreamReader(stream, leaveOpen: true);
        Assert.Contains("100 Continue", await reply.ReadLineAsync());
        byte[] chunk = [.. Encoding.ASCII.GetBytes($"{part.Length:X}\r\n"), .. part, .. "\r\n"u8];
        await stream.WriteAsync(framing.EndsWith("chunked", StringComparison.Ordinal) ? chunk : part);
        return connection;
    }

    private string[] StoredFiles() =>
        [.. Directory.GetFiles(Path.Combine(Workspace.Home, "artifacts", "sha256")).Order()];
}

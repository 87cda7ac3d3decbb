using System.Net;
using System.Net.Sockets;

namespace Serving.Cli.Tests.Jobs.Workers;

/// <summary>A way to PostgreSQL that a test can cut, while other tests go on using the server.</summary>
internal sealed class DatabaseRelay : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly Uri server;
    private volatile TaskCompletionSource cut = new();

    public DatabaseRelay(string url)
    {
        server = new Uri(url);
        listener.Start();
        Url = new UriBuilder(server) { Port = ((IPEndPoint)listener.LocalEndpoint).Port }.ToString();
        _ = AcceptAsync();
    }

    public string Url { get; }

    public void Cut() => cut.TrySetResult();

    public void Mend() => cut = new();

    public void Dispose()
    {
        Cut();
        listener.Dispose();
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            _ = RelayAsync(await listener.AcceptTcpClientAsync(), cut.Task);
        }
    }

    private async Task RelayAsync(TcpClient accepted, Task isCut)
    {
        using TcpClient client = accepted, upstream = new() { NoDelay = true };
        client.NoDelay = true;
        if (!isCut.IsCompleted)
        {
            await upstream.ConnectAsync(server.Host, server.Port);
            var (near, far) = (client.GetStream(), upstream.GetStream());
            await Task.WhenAny(near.CopyToAsync(far), far.CopyToAsync(near), isCut);
        }
    }
}

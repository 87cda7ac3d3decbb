using System.Net;
using System.Net.Sockets;

namespace Serving.Cli.Tests.Replicas;

/// <summary>Passes connections on to a port of loopback. While it is stopped, that server seems to be.</summary>
internal sealed class Relay : IDisposable
{
    private readonly int target;
    private TcpListener listener = null!;
    private CancellationTokenSource running = null!;

    public Relay(int target)
    {
        this.target = target;
        Start();
    }

    public int Port { get; } = FreePort();

    public static int FreePort()
    {
        using var probe = new TcpListener(IPAddress.Loopback, 0);
        probe.Start();
        return ((IPEndPoint)probe.LocalEndpoint).Port;
    }

    public void Start()
    {
        (listener, running) = (new TcpListener(IPAddress.Loopback, Port), new CancellationTokenSource());
        listener.Start();
        _ = AcceptAsync(listener, running.Token);
    }

    public void Stop()
    {
        running.Cancel();
        listener.Dispose();
    }

    public void Dispose()
    {
        Stop();
        running.Dispose();
    }

    private async Task AcceptAsync(TcpListener from, CancellationToken stopped)
    {
        while (true)
        {
            _ = PassAsync(await from.AcceptTcpClientAsync(stopped), stopped);
        }
    }

    private async Task PassAsync(TcpClient accepted, CancellationToken stopped)
    {
        using TcpClient caller = accepted, server = new();
        await server.ConnectAsync(IPAddress.Loopback, target, stopped);
        var (near, far) = (caller.GetStream(), server.GetStream());
        await Task.WhenAny(near.CopyToAsync(far, stopped), far.CopyToAsync(near, stopped));
    }
}

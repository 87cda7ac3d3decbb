using System.Net;
using System.Net.Sockets;

namespace Serving.Registry.Tests.Stores;

/// <summary>Counts its calls, and answers each with 503 or by hanging up.</summary>
internal sealed class BrokenServer : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private int calls;

    public BrokenServer(bool speaksHttp)
    {
        listener.Start();
        _ = ServeAsync(speaksHttp);
    }

    public int Port => ((IPEndPoint)listener.LocalEndpoint).Port;

    public int Calls => Volatile.Read(ref calls);

    public void Dispose() => listener.Dispose();

    private async Task ServeAsync(bool speaksHttp)
    {
        while (true)
        {
            using var client = await listener.AcceptTcpClientAsync();
            Interlocked.Increment(ref calls);
            if (speaksHttp)
            {
                using var request = new StreamReader(client.GetStream());
                while (await request.ReadLineAsync() is [_, ..])
                {
                }

                await client.Client.SendAsync(
                    "HTTP/1.1 503 Service Unavailable\r\nContent-Length: 0\r\nConnection: close\r\n\r\n"u8.ToArray());
            }
        }
    }
}

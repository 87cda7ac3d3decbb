using System.Net;
using System.Net.Sockets;

namespace Serving.Registry.Tests.Stores;

/// <summary>Counts its calls, and answers each with HTTP's 503 or else FTP's 421, and hangs up.</summary>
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
            else
            {
                await client.Client.SendAsync("421 Service not available\r\n"u8.ToArray());
            }
        }
    }
}

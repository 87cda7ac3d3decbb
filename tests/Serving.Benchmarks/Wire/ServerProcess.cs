using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using Serving.Server;

namespace Serving.Benchmarks.Wire;

/// <summary>A server on free loopback ports. Disposing it ends it.</summary>
internal sealed class ServerProcess : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    private readonly Process process;
    private readonly long started;

    /// <param name="arguments">Given the HTTP port and the gRPC port.</param>
    public ServerProcess(string program, Func<int, int, string[]> arguments)
    {
        (Port, GrpcPort) = FindFreePorts();
        var start = new ProcessStartInfo(program, arguments(Port, GrpcPort)) { RedirectStandardOutput = true };
        start.Environment[ServerOptions.AdminTokenVariable] = AdminToken;
        started = Stopwatch.GetTimestamp();
        process = Process.Start(start)!;
    }

    public int Port { get; }

    public int GrpcPort { get; }

    public string AdminToken { get; } = $"{Guid.NewGuid():N}";

    public TimeSpan Age => Stopwatch.GetElapsedTime(started);

    public TimeSpan ProcessorTime => process.TotalProcessorTime;

    /// <summary>Connects as soon as the port listens.</summary>
    public Socket Connect(int port)
    {
        while (true)
        {
            var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
            try
            {
                socket.Connect(IPAddress.Loopback, port);
                socket.ReceiveTimeout = (int)Patience.TotalMilliseconds;
                return socket;
            }
            catch (SocketException) when (!process.HasExited && Age < Patience)
            {
                socket.Dispose();
                Thread.Sleep(1);
            }
        }
    }

    public void Dispose()
    {
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        process.Dispose();
    }

    private static (int, int) FindFreePorts()
    {
        using TcpListener first = new(IPAddress.Loopback, 0), second = new(IPAddress.Loopback, 0);
        first.Start();
        second.Start();
        return (((IPEndPoint)first.LocalEndpoint).Port, ((IPEndPoint)second.LocalEndpoint).Port);
    }
}

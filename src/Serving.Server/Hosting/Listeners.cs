using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Serving.Inference.Schema;

namespace Serving.Server.Hosting;

/// <summary>The two ports. Without TLS a port cannot negotiate its HTTP version, so gRPC has its own.</summary>
internal sealed class Listeners
{
    private const int Megabyte = 1024 * 1024;

    private readonly IPEndPoint http;
    private readonly IPEndPoint grpc;
    private readonly IReadOnlyDictionary<string, string?> settings;
    private ListenOptions? httpListener;
    private ListenOptions? grpcListener;

    public Listeners(ServerOptions options)
    {
        settings = options.Kestrel;
        UsesTls = Tls.IsWanted(settings);
        var address = ParseHost(options.Host);
        http = new IPEndPoint(address, CheckPort(options.Port, "--port"));
        grpc = new IPEndPoint(address, CheckPort(options.GrpcPort, "--grpc-port"));
        if (http.Port != 0 && http.Port == grpc.Port)
        {
            throw new ServerStartException($"--port and --grpc-port are both {http.Port}. Give each its own port.");
        }
    }

    public bool IsLoopback => IPAddress.IsLoopback(http.Address);

    public bool UsesTls { get; }

    public Uri HttpAddress => AddressOf(httpListener);

    public Uri GrpcAddress => AddressOf(grpcListener);

    public void Configure(KestrelServerOptions kestrel)
    {
        kestrel.AddServerHeader = false;

        // RequestBody and gRPC each enforce the limit, so that a refusal names it in the caller's protocol.
        kestrel.Limits.MaxRequestBodySize = null;

        // A large batch comes in few frames, and its sender does not stop to wait for leave to go on.
        kestrel.Limits.Http2.MaxFrameSize = Megabyte;
        kestrel.Limits.Http2.InitialStreamWindowSize = 8 * Megabyte;
        kestrel.Limits.Http2.InitialConnectionWindowSize = 16 * Megabyte;
        if (UsesTls)
        {
            Tls.Load(kestrel, settings);
        }

        kestrel.Listen(http, listener => httpListener = Prepare(listener, HttpProtocols.Http1));
        kestrel.Listen(grpc, listener => grpcListener = Prepare(listener, HttpProtocols.Http2));
    }

    public void Configure(SocketTransportOptions sockets)
    {
        sockets.CreateBoundListenSocket = Bind;

        // Kestrel stops reading when this much is unread, which must leave room for a whole HTTP/2 frame.
        sockets.MaxReadBufferSize = 2 * Megabyte;
    }

    private Uri AddressOf(ListenOptions? listener) => new($"{(UsesTls ? "https" : "http")}://{listener?.IPEndPoint}");

    private ListenOptions Prepare(ListenOptions listener, HttpProtocols protocols)
    {
        listener.Protocols = protocols;
        if (UsesTls)
        {
            Tls.Secure(listener);
        }

        return listener;
    }

    // Binds as Kestrel would, but here it is known which flag a failure is about.
    private Socket Bind(EndPoint endPoint)
    {
        try
        {
            return SocketTransportOptions.CreateDefaultBoundListenSocket(endPoint);
        }
        catch (SocketException error)
        {
            var (port, flag) = endPoint.Equals(http) ? (http.Port, "--port") : (grpc.Port, "--grpc-port");
            var message = error.SocketErrorCode switch
            {
                SocketError.AddressAlreadyInUse =>
                    $"Port {port} on {http.Address} is already in use. " +
                    $"Stop what uses it, or choose another with {flag}.",
                SocketError.AccessDenied =>
                    $"This user may not listen on port {port}. Choose one above 1023 with {flag}.",
                _ => $"Cannot listen on {http.Address}, port {port}: {error.Message}. " +
                    "Give --host one of this machine's addresses.",
            };
            throw new ServerStartException(message, error);
        }
    }

    private static IPAddress ParseHost(string host)
    {
        if (host.Equals("localhost", StringComparison.OrdinalIgnoreCase))
        {
            return IPAddress.Loopback;
        }

        return IPAddress.TryParse(host, out var address)
            ? address
            : throw new ServerStartException(
                $"--host {UserText.Quote(host)} is not an IP address. Use 127.0.0.1 for this machine alone, " +
                "or 0.0.0.0 for every interface.");
    }

    private static int CheckPort(int port, string flag) => port is >= IPEndPoint.MinPort and <= IPEndPoint.MaxPort
        ? port
        : throw new ServerStartException($"{flag} {port} is not a port. Use 1 to 65535, or 0 for any free one.");
}

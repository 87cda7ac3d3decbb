using System.Buffers.Binary;
using System.Net.Sockets;
using System.Text;

namespace Serving.Benchmarks.Wire;

/// <summary>
/// Just enough HTTP/2 to call Score with bytes that are ready, one call at a time. The client shares the server's
/// cores, and a general one would take more of them than the server's side of the wire does.
/// </summary>
internal sealed class GrpcConnection : IDisposable
{
    private const int FrameHeaderBytes = 9;
    private const int MessagePrefixBytes = 5;
    private const int FirstWindow = 65_535;
    private const int LargestFrame = (1 << 24) - 1;
    private const byte EndStream = 1;
    private const byte Acknowledgement = 1;
    private const byte EndHeaders = 4;
    private const byte WindowSetting = 4;
    private const byte FrameSizeSetting = 5;

    private static readonly byte[] CallHeaders =
    [
        .. Header(":method", "POST"), .. Header(":scheme", "http"), .. Header(":path", "/serving.v1.Scoring/Score"),
        .. Header(":authority", "localhost"), .. Header("content-type", "application/grpc"),
        .. Header("te", "trailers"),
    ];

    private readonly NetworkStream socket;
    private readonly MemoryStream reply = new();
    private int stream = -1;
    private int frameSize = 16_384;
    private int firstStreamWindow = FirstWindow;
    private int streamWindow;
    private int connectionWindow = FirstWindow;

    public GrpcConnection(ServerProcess server)
    {
        socket = new NetworkStream(server.Connect(server.GrpcPort), ownsSocket: true);
        socket.Write("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"u8);
        Write(Frame.Settings, 0, 0, [0, WindowSetting, .. Bytes(1 << 30), 0, FrameSizeSetting, .. Bytes(LargestFrame)]);
        Write(Frame.WindowUpdate, 0, 0, Bytes(1 << 30));

        // A server's first frame is its settings.
        Read();
    }

    private enum Frame : byte
    {
        Data = 0,
        Headers = 1,
        Reset = 3,
        Settings = 4,
        GoAway = 7,
        WindowUpdate = 8,
    }

    public static byte[] Encode(byte[] message) => [0, .. Bytes(message.Length), .. message];

    /// <returns>The response's message, which is valid until the next call.</returns>
    public ReadOnlySpan<byte> Send(byte[] request)
    {
        (stream, streamWindow) = (stream + 2, firstStreamWindow);
        reply.Position = 0;
        Write(Frame.Headers, EndHeaders, stream, CallHeaders);
        for (ReadOnlySpan<byte> rest = request; !rest.IsEmpty;)
        {
            var length = Math.Min(Math.Min(rest.Length, frameSize), Math.Min(streamWindow, connectionWindow));
            if (length == 0)
            {
                WireRows.Require(Read());
                continue;
            }

            Write(Frame.Data, length == rest.Length ? EndStream : default, stream, rest[..length]);
            (streamWindow, connectionWindow) = (streamWindow - length, connectionWindow - length);
            rest = rest[length..];
        }

        while (Read())
        {
        }

        WireRows.Require(reply.Position > 0);
        Write(Frame.WindowUpdate, 0, 0, Bytes((int)reply.Position));
        return reply.GetBuffer().AsSpan(MessagePrefixBytes..(int)reply.Position);
    }

    public void Dispose()
    {
        socket.Dispose();
        reply.Dispose();
    }

    private static byte[] Header(string name, string value) =>
        [0, (byte)name.Length, .. Encoding.ASCII.GetBytes(name), (byte)value.Length, .. Encoding.ASCII.GetBytes(value)];

    private static byte[] Bytes(int value) =>
        [(byte)(value >> 24), (byte)(value >> 16), (byte)(value >> 8), (byte)value];

    private void Write(Frame type, byte flags, int streamId, ReadOnlySpan<byte> payload)
    {
        socket.Write([.. Bytes(payload.Length)[1..], (byte)type, flags, .. Bytes(streamId)]);
        socket.Write(payload);
    }

    /// <summary>Takes in one frame, and says whether the call goes on.</summary>
    private bool Read()
    {
        Span<byte> header = stackalloc byte[FrameHeaderBytes];
        socket.ReadExactly(header);
        var length = (int)(BinaryPrimitives.ReadUInt32BigEndian(header) >> 8);
        var (type, flags, streamId) = ((Frame)header[3], header[4], BinaryPrimitives.ReadInt32BigEndian(header[5..]));
        reply.SetLength(Math.Max(reply.Length, reply.Position + length));
        var payload = reply.GetBuffer().AsSpan((int)reply.Position, length);
        socket.ReadExactly(payload);
        switch (type)
        {
            case Frame.Data:
                reply.Position += length;
                break;
            case Frame.Settings when flags != Acknowledgement:
                Adopt(payload);
                break;
            case Frame.WindowUpdate:
                var increment = BinaryPrimitives.ReadInt32BigEndian(payload);
                connectionWindow += streamId == 0 ? increment : 0;
                streamWindow += streamId == stream ? increment : 0;
                break;
            case Frame.Reset or Frame.GoAway:
                throw new InvalidOperationException($"The server sent {type}.");
        }

        return type != Frame.Headers || (flags & EndStream) == 0;
    }

    private void Adopt(ReadOnlySpan<byte> settings)
    {
        for (; !settings.IsEmpty; settings = settings[6..])
        {
            var value = BinaryPrimitives.ReadInt32BigEndian(settings[2..]);
            firstStreamWindow = settings[1] == WindowSetting ? value : firstStreamWindow;
            frameSize = settings[1] == FrameSizeSetting ? value : frameSize;
        }

        Write(Frame.Settings, Acknowledgement, 0, []);
    }
}

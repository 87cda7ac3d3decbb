using System.Globalization;
using System.Net.Sockets;
using System.Text;

namespace Serving.Benchmarks.Wire;

/// <summary>Just enough HTTP/1.1 to post bytes that are ready, so that the client costs little.</summary>
internal sealed class Http1Connection(ServerProcess server) : IDisposable
{
    private readonly NetworkStream stream = new(server.Connect(server.Port), ownsSocket: true);
    private readonly MemoryStream body = new();
    private readonly byte[] buffer = new byte[64 * 1024];
    private int start;
    private int end;

    public static byte[] Encode(string path, string json) => Encoding.ASCII.GetBytes(
        $"POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n" +
        $"Content-Length: {json.Length}\r\n\r\n{json}");

    /// <returns>The reply's body, which is valid until the next call.</returns>
    public ReadOnlySpan<byte> Send(byte[] request)
    {
        stream.Write(request);
        var isRight = ReadLine().StartsWith("HTTP/1.1 200"u8);
        int? length = null;
        for (var header = ReadLine(); !header.IsEmpty; header = ReadLine())
        {
            var name = "Content-Length: "u8;
            length = header.StartsWith(name) ? int.Parse(header[name.Length..], CultureInfo.InvariantCulture) : length;
        }

        body.SetLength(0);
        if (length is null)
        {
            ReadChunks();
        }
        else
        {
            ReadBody(length.Value);
        }

        var reply = body.GetBuffer().AsSpan(0, (int)body.Length);
        return isRight ? reply : throw new InvalidOperationException(Encoding.UTF8.GetString(reply));
    }

    public void Dispose()
    {
        stream.Dispose();
        body.Dispose();
    }

    private void ReadChunks()
    {
        for (var length = 1; length > 0; ReadLine())
        {
            length = int.Parse(ReadLine(), NumberStyles.HexNumber, CultureInfo.InvariantCulture);
            ReadBody(length);
        }
    }

    private void ReadBody(int length)
    {
        while (length > end - start)
        {
            body.Write(buffer, start, end - start);
            length -= end - start;
            start = end;
            Fill();
        }

        body.Write(buffer, start, length);
        start += length;
    }

    private ReadOnlySpan<byte> ReadLine()
    {
        int length;
        while ((length = buffer.AsSpan(start..end).IndexOf("\r\n"u8)) < 0)
        {
            Fill();
        }

        start += length + 2;
        return buffer.AsSpan(start - length - 2, length);
    }

    private void Fill()
    {
        buffer.AsSpan(start..end).CopyTo(buffer);
        (start, end) = (0, end - start);
        end += stream.ReadAtLeast(buffer.AsSpan(end), minimumBytes: 1);
    }
}

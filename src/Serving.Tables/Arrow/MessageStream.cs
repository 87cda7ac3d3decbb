using System.Runtime.InteropServices;

namespace Serving.Tables.Arrow;

/// <summary>Checked messages, as the stream that Apache.Arrow reads. It ends without a marker.</summary>
internal sealed class MessageStream(Stream source, IEnumerable<ArrowMessage> messages) : Stream
{
    private readonly IEnumerator<ArrowMessage> remaining = messages.GetEnumerator();
    private ReadOnlyMemory<byte> header;
    private long bodyLeft;

    public ArrowMessage Current => remaining.Current;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override int Read(Span<byte> buffer)
    {
        if (header.IsEmpty && bodyLeft == 0 && remaining.MoveNext())
        {
            header = (byte[])[.. MemoryMarshal.AsBytes<int>([-1, Current.Header.Length]), .. Current.Header];
            (source.Position, bodyLeft) = (Current.BodyStart, Current.BodyLength);
        }

        var count = (int)Math.Min(buffer.Length, header.IsEmpty ? bodyLeft : header.Length);
        if (header.IsEmpty)
        {
            source.ReadExactly(buffer[..count]);
            bodyLeft -= count;
            return count;
        }

        header.Span[..count].CopyTo(buffer);
        header = header[count..];
        return count;
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        remaining.Dispose();
        base.Dispose(disposing);
    }
}

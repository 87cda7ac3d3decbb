using System.Runtime.InteropServices;
using Serving.Tables.Records;

namespace Serving.Tables.Arrow;

/// <summary>Checked messages, as the stream that Apache.Arrow reads. It ends without a marker.</summary>
internal sealed class MessageStream(Stream source, IEnumerable<ArrowMessage> messages) : ForwardStream
{
    private readonly IEnumerator<ArrowMessage> remaining = messages.GetEnumerator();
    private ReadOnlyMemory<byte> header;
    private long bodyLeft;

    public ArrowMessage Current => remaining.Current;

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

    protected override void Dispose(bool disposing)
    {
        remaining.Dispose();
        base.Dispose(disposing);
    }
}

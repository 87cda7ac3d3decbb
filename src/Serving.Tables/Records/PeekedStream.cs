namespace Serving.Tables.Records;

/// <summary>Shows the first bytes of a stream that may not seek, and still reads from its start.</summary>
internal sealed class PeekedStream : ForwardStream
{
    private readonly Stream source;
    private ReadOnlyMemory<byte> unread;

    public PeekedStream(Stream source, int length = 8)
    {
        this.source = source;
        var start = new byte[length];
        unread = start.AsMemory(0, source.ReadAtLeast(start, start.Length, throwOnEndOfStream: false));
    }

    public ReadOnlySpan<byte> Start => unread.Span;

    public override int Read(Span<byte> buffer)
    {
        if (unread.IsEmpty)
        {
            return source.Read(buffer);
        }

        var count = Math.Min(buffer.Length, unread.Length);
        unread.Span[..count].CopyTo(buffer);
        unread = unread[count..];
        return count;
    }
}

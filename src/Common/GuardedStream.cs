using System.Runtime.CompilerServices;

namespace Serving.Common;

/// <summary>
/// A Parquet file's pages, followed by a new ending. Page headers are passed on as they are, and Parquet.Net reads
/// them a byte at a time with no test for the end. Leaves its source open.
/// </summary>
internal sealed class GuardedStream(Stream source, long pagesLength, byte[] ending) : Stream
{
    private long bytesRead;

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => pagesLength + ending.Length;

    public override long Position { get; set; }

    public override int ReadByte()
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        Span<byte> next = stackalloc byte[1];
        Damage.Unless(++bytesRead <= Length && Read(next) == 1, "A header has no end.");
        return next[0];
    }

    public override int Read(Span<byte> buffer)
    {
        var fromPages = (int)Math.Clamp(pagesLength - Position, 0, buffer.Length);
        if (fromPages > 0)
        {
            source.Position = Position;
            source.ReadExactly(buffer[..fromPages]);
        }

        var rest = ending.AsSpan((int)Math.Clamp(Position - pagesLength, 0, ending.Length));
        var fromEnding = Math.Min(rest.Length, buffer.Length - fromPages);
        rest[..fromEnding].CopyTo(buffer[fromPages..]);
        Position += fromPages + fromEnding;
        return fromPages + fromEnding;
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        ValueTask.FromResult(Read(buffer.Span));

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        Task.FromResult(Read(buffer, offset, count));

    public override long Seek(long offset, SeekOrigin origin) =>
        Position = offset + (origin == SeekOrigin.Begin ? 0 : origin == SeekOrigin.End ? Length : Position);

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}

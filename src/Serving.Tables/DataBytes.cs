using Serving.Inference;

namespace Serving.Tables;

/// <summary>The content of a file to train on, in memory. It is held in parts, since an array ends at 2 GiB.</summary>
public sealed class DataBytes
{
    private const int PartBytes = 1 << 20;

    private readonly List<Memory<byte>> parts = [];

    /// <param name="content">It is not copied.</param>
    public DataBytes(byte[] content)
    {
        Length = content.Length;
        for (var start = 0L; start < Length; start += PartBytes)
        {
            parts.Add(content.AsMemory((int)start, (int)Math.Min(PartBytes, Length - start)));
        }
    }

    private DataBytes()
    {
    }

    public long Length { get; private set; }

    /// <param name="write">Gets a stream that can seek, and that refuses more than training may hold.</param>
    public static DataBytes Of(Action<Stream> write)
    {
        var bytes = new DataBytes();
        write(new PartsStream(bytes, canWrite: true));
        return bytes;
    }

    /// <inheritdoc cref="Of"/>
    public static async Task<DataBytes> OfAsync(Func<Stream, Task> write)
    {
        var bytes = new DataBytes();
        await write(new PartsStream(bytes, canWrite: true));
        return bytes;
    }

    /// <summary>A stream of its own, which can seek and need not be closed.</summary>
    public Stream OpenRead() => new PartsStream(this, canWrite: false);

    /// <summary>Refuses bytes that training could not hold.</summary>
    internal static void RequireRoom(long bytes, string subject)
    {
        if (bytes > Limits.TrainingBytes.Value)
        {
            throw new InvalidInputException(
                $"{Limits.TrainingBytes.Exceeded(subject)} Train on less data, or with more memory, which for a job " +
                "means a larger --job-memory.");
        }
    }

    private Span<byte> From(long position) => parts[(int)(position / PartBytes)].Span[(int)(position % PartBytes)..];

    private void Extend(long length)
    {
        RequireRoom(length, "The file");
        Length = Math.Max(Length, length);
        while ((long)parts.Count * PartBytes < length)
        {
            parts.Add(new byte[PartBytes]);
        }
    }

    private sealed class PartsStream(DataBytes bytes, bool canWrite) : Stream
    {
        public override bool CanRead => true;

        public override bool CanSeek => true;

        public override bool CanWrite => canWrite;

        public override long Length => bytes.Length;

        public override long Position
        {
            get;
            set => field = value >= 0 ? value : throw new IOException("A position is before the start.");
        }

        public override int Read(Span<byte> buffer)
        {
            var total = (int)Math.Clamp(Length - Position, 0, buffer.Length);
            for (var unread = buffer[..total]; !unread.IsEmpty;)
            {
                var part = bytes.From(Position);
                var count = Math.Min(part.Length, unread.Length);
                part[..count].CopyTo(unread);
                unread = unread[count..];
                Position += count;
            }

            return total;
        }

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            bytes.Extend(canWrite ? Position + buffer.Length : throw new NotSupportedException());
            while (!buffer.IsEmpty)
            {
                var part = bytes.From(Position);
                var count = Math.Min(part.Length, buffer.Length);
                buffer[..count].CopyTo(part);
                buffer = buffer[count..];
                Position += count;
            }
        }

        public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

        public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

        public override long Seek(long offset, SeekOrigin origin) =>
            Position = offset + (origin == SeekOrigin.Begin ? 0 : origin == SeekOrigin.End ? Length : Position);

        public override void Flush()
        {
        }

        public override void SetLength(long value) => throw new NotSupportedException();
    }
}

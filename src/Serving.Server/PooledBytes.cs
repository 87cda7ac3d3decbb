using System.Buffers;
using Serving.Inference.Columns;

namespace Serving.Server;

/// <summary>A message in one piece of pooled memory, which grows as it is written.</summary>
internal class PooledBytes : IDisposable
{
    private byte[] buffer = [];
    private int length;

    /// <summary>Valid until this is disposed.</summary>
    public ReadOnlyMemory<byte> Bytes => buffer.AsMemory(0, length);

    /// <summary>Adds bytes of arbitrary value at the end, for the caller to overwrite.</summary>
    public Span<byte> Extend(int count)
    {
        var needed = length + count;
        if (needed > buffer.Length)
        {
            var grown = Pool.Rent<byte>(Math.Max(needed, 2 * buffer.Length));
            Bytes.CopyTo(grown);
            Pool.Return(buffer);
            buffer = grown;
        }

        length = needed;
        return buffer.AsSpan(needed - count, count);
    }

    public void Append(in ReadOnlySequence<byte> bytes) => bytes.CopyTo(Extend((int)bytes.Length));

    public void Clear() => length = 0;

    public PooledBytes Copy()
    {
        var copy = new PooledBytes();
        Bytes.Span.CopyTo(copy.Extend(length));
        return copy;
    }

    public Stream OpenRead() => new MemoryStream(buffer, 0, length, writable: false);

    public virtual void Dispose()
    {
        Pool.Return(buffer);
        (buffer, length) = ([], 0);
    }
}

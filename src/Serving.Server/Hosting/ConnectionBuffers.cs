using System.Buffers;
using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using Microsoft.AspNetCore.Connections;

namespace Serving.Server.Hosting;

/// <summary>
/// Kestrel's buffers. It fills one block with each read of a socket, and its own blocks of 4 KB would make a large
/// batch cost more in system calls than in scoring. Blocks are large until the large ones run out, so that many
/// connections at once cannot take much memory. An idle connection holds no block.
/// </summary>
internal sealed class ConnectionBuffers : MemoryPool<byte>, IMemoryPoolFactory<byte>
{
    private const int SmallBytes = 16 * 1024;

    private readonly Shelf large = new(blockBytes: 512 * 1024, mostBlocks: 128);
    private readonly Shelf small = new(SmallBytes, mostBlocks: 4096);

    public override int MaxBufferSize => SmallBytes;

    public MemoryPool<byte> Create(MemoryPoolOptions? options = null) => this;

    public override IMemoryOwner<byte> Rent(int minBufferSize = -1)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(minBufferSize, SmallBytes);
        return large.Take() ?? small.Take() ?? new Block(SmallBytes, spares: null);
    }

    // Each of Kestrel's parts disposes the pool that they all share, and the blocks need nothing but collecting.
    protected override void Dispose(bool disposing)
    {
    }

    /// <summary>Blocks of one size, made as they are needed and then kept.</summary>
    private sealed class Shelf(int blockBytes, int mostBlocks)
    {
        private readonly ConcurrentQueue<Block> spares = new();
        private int made;

        public Block? Take()
        {
            if (spares.TryDequeue(out var block))
            {
                return block;
            }

            return made < mostBlocks && Interlocked.Increment(ref made) <= mostBlocks ? new(blockBytes, spares) : null;
        }
    }

    private sealed class Block(int bytes, ConcurrentQueue<Block>? spares) : IMemoryOwner<byte>
    {
        public Memory<byte> Memory { get; } =
            MemoryMarshal.CreateFromPinnedArray(GC.AllocateUninitializedArray<byte>(bytes, pinned: true), 0, bytes);

        public void Dispose() => spares?.Enqueue(this);
    }
}

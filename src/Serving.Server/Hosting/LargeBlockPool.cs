using System.Buffers;
using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using Microsoft.AspNetCore.Connections;

namespace Serving.Server.Hosting;

/// <summary>
/// Kestrel's buffers. It fills one block with each read of a socket, and its own blocks of 4 KB would make a large
/// batch cost more in system calls than in scoring. An idle connection holds no block.
/// </summary>
internal sealed class LargeBlockPool : MemoryPool<byte>, IMemoryPoolFactory<byte>
{
    private const int BlockBytes = 64 * 1024;
    private const int MostSpareBlocks = 1024;

    private readonly ConcurrentQueue<Block> spares = new();
    private int spareCount;

    public override int MaxBufferSize => BlockBytes;

    public MemoryPool<byte> Create(MemoryPoolOptions? options = null) => this;

    public override IMemoryOwner<byte> Rent(int minBufferSize = -1)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(minBufferSize, BlockBytes);
        if (!spares.TryDequeue(out var block))
        {
            return new Block(this);
        }

        Interlocked.Decrement(ref spareCount);
        return block;
    }

    // Each of Kestrel's users disposes the pool that they all share, and the blocks need nothing but collecting.
    protected override void Dispose(bool disposing)
    {
    }

    private void Return(Block block)
    {
        if (Volatile.Read(ref spareCount) < MostSpareBlocks)
        {
            Interlocked.Increment(ref spareCount);
            spares.Enqueue(block);
        }
    }

    private sealed class Block(LargeBlockPool pool) : IMemoryOwner<byte>
    {
        public Memory<byte> Memory { get; } = MemoryMarshal.CreateFromPinnedArray(
            GC.AllocateUninitializedArray<byte>(BlockBytes, pinned: true), 0, BlockBytes);

        public void Dispose() => pool.Return(this);
    }
}

using System.Runtime.CompilerServices;

namespace Serving.Inference.Engines;

/// <summary>An array that starts on a cache line, so that no vector load from it straddles two.</summary>
internal readonly unsafe struct AlignedArray<T>
    where T : unmanaged
{
    private readonly T[] array;
    private readonly int start;
    private readonly int length;

    // Safe because the array is pinned for life, so its address holds.
    public AlignedArray(int length)
    {
        array = GC.AllocateArray<T>(length + (CacheLine.Bytes / sizeof(T)), pinned: true);
        var first = (T*)Unsafe.AsPointer(ref array[0]);
        start = (int)(CacheLine.Align(first) - first);
        this.length = length;
    }

    public Span<T> Span => array.AsSpan(start, length);
}

internal static unsafe class CacheLine
{
    public const int Bytes = 64;

    /// <summary>The first address from this one on that starts a cache line.</summary>
    public static T* Align<T>(T* address)
        where T : unmanaged => (T*)(((nint)address + Bytes - 1) & -Bytes);
}

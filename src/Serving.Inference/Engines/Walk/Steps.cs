using System.Runtime.CompilerServices;

namespace Serving.Inference.Engines.Walk;

/// <summary>Takes a path from a node to a child. A struct, so that the JIT compiles a walk for each kind.</summary>
internal unsafe interface IStep
{
    /// <param name="ranks">A row's ranks, each as its <see cref="NodeFormat.Addend"/>.</param>
    ulong Next(ulong index, ulong* ranks);
}

internal readonly unsafe struct ThresholdStep(ulong* nodes, NodeFormat format) : IStep
{
    private readonly ulong columnMask = format.ColumnMask;
    private readonly int childShift = format.ChildShift;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Next(ulong index, ulong* ranks)
    {
        var node = nodes[index];
        return (node + ranks[node & columnMask]) >> childShift;
    }
}

/// <summary>
/// A categorical split's test is the first of its bits, one for each rank, and never carries. Safe when
/// <paramref name="bits"/> has them all, and a first one that is clear, which is what a threshold reads.
/// </summary>
/// <param name="masks">For each rank column, the highest test if it holds categories, and otherwise 0.</param>
internal readonly unsafe struct CategoryStep(ulong* nodes, NodeFormat format, ulong* bits, ulong* masks) : IStep
{
    private readonly ulong columnMask = format.ColumnMask;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Next(ulong index, ulong* ranks)
    {
        var node = nodes[index];
        var column = node & columnMask;
        var sum = node + ranks[column];
        var bit = (sum >> format.TestShift) & masks[column];
        return (sum >> format.ChildShift) + ((bits[bit >> 6] >> (int)bit) & 1);
    }
}

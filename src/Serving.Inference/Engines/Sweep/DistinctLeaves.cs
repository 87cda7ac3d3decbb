using System.Runtime.InteropServices;
using Serving.Inference.Trees;

namespace Serving.Inference.Engines.Sweep;

/// <summary>
/// The few different leaves of a large tree. In a fully grown classifier most leaves are pure, so a byte for each leaf
/// stands in for tables that would miss the cache.
/// </summary>
/// <param name="Codes">For each leaf, its index in <paramref name="Leaves"/>.</param>
/// <param name="Leaves">The first leaf that has each list of values.</param>
internal sealed record DistinctLeaves(byte[] Codes, List<int> Leaves)
{
    /// <summary>Null if a byte can number the leaves themselves, or cannot number the different ones.</summary>
    public static DistinctLeaves? Of(Tree tree)
    {
        if (tree.LeafCount <= LeafTables.ByteLeaves)
        {
            return null;
        }

        var distinct = new DistinctLeaves(new byte[tree.LeafCount], []);
        var codes = new Dictionary<int, int>(new SameValues(tree));
        for (var leaf = 0; leaf < tree.LeafCount && codes.Count <= LeafTables.ByteLeaves; leaf++)
        {
            if (codes.TryAdd(leaf, codes.Count))
            {
                distinct.Leaves.Add(leaf);
            }

            distinct.Codes[leaf] = (byte)codes[leaf];
        }

        return codes.Count <= LeafTables.ByteLeaves ? distinct : null;
    }

    private sealed class SameValues(Tree tree) : IEqualityComparer<int>
    {
        public bool Equals(int first, int second) => BytesOf(first).SequenceEqual(BytesOf(second));

        public int GetHashCode(int leaf)
        {
            var hash = default(HashCode);
            hash.AddBytes(BytesOf(leaf));
            return hash.ToHashCode();
        }

        private ReadOnlySpan<byte> BytesOf(int leaf) =>
            MemoryMarshal.AsBytes(tree.LeafValues.AsSpan(leaf * tree.LeafWidth, tree.LeafWidth));
    }
}

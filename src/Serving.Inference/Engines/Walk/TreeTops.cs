using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Serving.Inference.Engines.Ranks;
using Serving.Inference.Trees;

namespace Serving.Inference.Engines.Walk;

/// <summary>
/// Takes one row down the first levels of 64 trees at once, a tree to each byte of a vector. Each top is filled out to
/// a complete tree, in which place p has the children 2p + 1 and 2p + 2 and a leaf sends every row left.
/// </summary>
internal sealed unsafe class TreeTops
{
    /// <summary>Each level doubles what is read, and a seventh would cost about as much as walking it.</summary>
    public const int MostLevels = 6;

    private const int GroupTrees = Descent.MostPaths;
    private const int FewestTrees = 16;
    private const int MostTrees = 1 << 20;
    private const int TableBytes = 32;

    private readonly RankWindows windows;
    private readonly int splitCount;

    // For each group and place: its 64 trees' windows, then their thresholds.
    private readonly AlignedArray<byte> splits;

    // For each tree and place below its top: the node there, counted from the root in the walk's order.
    private readonly byte[] exits;

    private TreeTops(ImmutableArray<Tree> trees, RankWindows windows, int levels)
    {
        this.windows = windows;
        Levels = levels;
        splitCount = (1 << levels) - 1;
        splits = new((trees.Length + GroupTrees - 1) / GroupTrees * splitCount * 2 * GroupTrees);
        exits = new byte[trees.Length << levels];
    }

    public int Levels { get; }

    /// <summary>Null where the CPU or the ensemble does not suit.</summary>
    public static TreeTops? For(ImmutableArray<Tree> trees, RankColumns rankColumns)
    {
        if (!Vector256.IsHardwareAccelerated || trees.Length is < FewestTrees or > MostTrees)
        {
            return null;
        }

        var tops = new TreeTops(trees, new(rankColumns), Math.Min(MostLevels, trees.Max(tree => tree.Depth)));
        return trees.Index().All(tree => tops.TryAdd(tree.Index, tree.Item)) ? tops : null;
    }

    /// <summary>Moves each tree's path, which starts at its root, down its top.</summary>
    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Descend(ReadOnlySpan<int> ranks, Span<uint> paths)
    {
        // Safe because a tree's place ends on the level below its top, and there is an exit for each such place.
        var bytes = stackalloc byte[RankWindows.MostWindows];
        var places = stackalloc byte[GroupTrees];
        windows.Fill(ranks, new Span<byte>(bytes, RankWindows.MostWindows));
        fixed (byte* firstSplit = splits.Span, firstExit = exits)
        {
            var group = (Vector512<byte>*)firstSplit;
            var exit = firstExit - splitCount;
            nint exitCount = splitCount + 1;
            for (var first = 0; first < paths.Length; first += GroupTrees, group += 2 * splitCount)
            {
                PlacesBelow(group, bytes).Store(places);
                var groupPaths = paths.Slice(first, Math.Min(GroupTrees, paths.Length - first));
                for (var tree = 0; tree < groupPaths.Length; tree++, exit += exitCount)
                {
                    groupPaths[tree] += exit[places[tree]];
                }
            }
        }
    }

    // Safe because the group has a pair of vectors for each place. Whatever they hold, a tree goes down one level.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector512<byte> PlacesBelow(Vector512<byte>* group, byte* bytes)
    {
        Vector512<byte> places = default, place = default;
        for (var width = 1; width <= splitCount; width *= 2)
        {
            Vector512<byte> window = default, threshold = default;
            for (var end = group + (2 * width); group < end; group += 2, place += Vector512<byte>.One)
            {
                var isHere = Vector512.Equals(places, place);
                window |= isHere & group[0];
                threshold |= isHere & group[1];
            }

            var rank = Vector512.Create(Look(bytes, window.GetLower()), Look(bytes, window.GetUpper()));
            places += places + Vector512<byte>.One - Vector512.GreaterThan(rank, threshold);
        }

        return places;
    }

    // A shuffle gives 0 for an index outside its table.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<byte> Look(byte* bytes, Vector256<byte> indices)
    {
        var found = Vector256<byte>.Zero;
        for (var first = 0; first < windows.Count; first += TableBytes)
        {
            found |= Vector256.Shuffle(Vector256.Load(bytes + first), indices);
            indices -= Vector256.Create((byte)TableBytes);
        }

        return found;
    }

    private bool TryAdd(int index, Tree tree)
    {
        var group = splits.Span[(index / GroupTrees * splitCount * 2 * GroupTrees)..];
        Span<(int Node, byte WalkNode)> places = stackalloc (int, byte)[(2 * splitCount) + 1];
        byte walkNodes = 1;
        for (var place = 0; place < splitCount; place++)
        {
            var node = tree.Nodes[places[place].Node];
            var children = places.Slice((2 * place) + 1, 2);
            (byte Window, byte Threshold) test = (0, byte.MaxValue);
            if (node.IsLeaf)
            {
                children.Fill(places[place]);
            }
            else if (windows.TryAdd(node.Split, out test))
            {
                children[0] = (places[place].Node + 1, walkNodes++);
                children[1] = (node.Right, walkNodes++);
            }
            else
            {
                return false;
            }

            var lane = (2 * place * GroupTrees) + (index % GroupTrees);
            (group[lane], group[lane + GroupTrees]) = test;
        }

        for (var place = 0; place <= splitCount; place++)
        {
            exits[(index << Levels) + place] = places[splitCount + place].WalkNode;
        }

        return true;
    }
}

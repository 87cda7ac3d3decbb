using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Serving.Inference.Engines.Ranks;
using Serving.Inference.Trees;

namespace Serving.Inference.Engines.Walk;

/// <summary>A row's ranks as bytes. A window is 256 ranks of one column, and so serves 255 of its thresholds.</summary>
internal sealed class RankWindows(RankColumns rankColumns)
{
    /// <summary>As many as a byte can number.</summary>
    public const int MostWindows = 256;

    private readonly List<(int Column, int FirstRank)> windows = [];
    private readonly Dictionary<(int, int), int> numbers = [];

    public int Count => windows.Count;

    /// <summary>Gives a split's window, and the byte above which a row goes right, unless it can have none.</summary>
    public bool TryAdd(Split split, out (byte Window, byte Threshold) test)
    {
        var column = rankColumns.IndexOf(split);
        var rank = rankColumns.All[column].HighestLeftRank(split);
        var window = (column, rank - (rank % byte.MaxValue));
        if (numbers.TryAdd(window, Count))
        {
            windows.Add(window);
        }

        test = ((byte)numbers[window], (byte)(rank % byte.MaxValue));
        return !split.IsCategorical && Count <= MostWindows;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fill(ReadOnlySpan<int> ranks, Span<byte> bytes)
    {
        var index = 0;
        foreach (var (column, firstRank) in CollectionsMarshal.AsSpan(windows))
        {
            // Clamped by arithmetic, since a branch on a rank is mispredicted.
            var rank = ranks[column] - firstRank;
            bytes[index++] = (byte)((rank & ~(rank >> 31)) | ((byte.MaxValue - rank) >> 31));
        }
    }
}

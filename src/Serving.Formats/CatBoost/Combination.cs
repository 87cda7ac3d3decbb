using System.Runtime.InteropServices;
using Serving.Common;

namespace Serving.Formats.CatBoost;

/// <summary>Holds where the number with this <see cref="CatBoostFeature.Index"/> is above the border.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct BorderSplit(int Number, float Border);

/// <summary>Holds where the category with this <see cref="CatBoostFeature.Index"/> has the hash.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct OneHotSplit(int Category, int Hash);

/// <summary>What a target statistic groups rows by: their categories' hashes, then a 1 or 0 for each split.</summary>
internal sealed record Combination(int[] Categories, BorderSplit[] Borders, OneHotSplit[] OneHots)
{
    public int SplitCount => Borders.Length + OneHots.Length;

    public static Combination Read(FlatTable table) =>
        new(table.List<int>(0), table.List<BorderSplit>(1), table.List<OneHotSplit>(2));

    public bool Equals(Combination? other) => other is not null && Categories.SequenceEqual(other.Categories)
        && Borders.SequenceEqual(other.Borders) && OneHots.SequenceEqual(other.OneHots);

    public override int GetHashCode() => OneHots.Aggregate(
        Borders.Aggregate(Categories.Aggregate(0, HashCode.Combine), HashCode.Combine), HashCode.Combine);
}

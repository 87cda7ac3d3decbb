using Serving.Inference.Engines.Ranks;
using Serving.Inference.Trees;

namespace Serving.Inference.Engines.Sweep;

/// <summary>A split's rows that go right, from a tile's sets: <c>[High + 1] | ([High] &amp; [Low])</c>.</summary>
internal readonly record struct RightRows(int High, int Low);

/// <summary>The row sets that the splits on one rank column read, at consecutive places among a tile's sets.</summary>
internal abstract class ColumnSets
{
    /// <summary>The place of the set of all rows, which the empty set follows.</summary>
    public const int AllRows = 0;

    /// <summary>The place after its last set.</summary>
    public abstract int End { get; }

    public static ColumnSets[] For(RankColumn[] rankColumns)
    {
        var columns = new ColumnSets[rankColumns.Length];
        foreach (var (index, column) in rankColumns.Index())
        {
            var start = CountOf(columns.AsSpan(0, index));
            columns[index] = column.Kind == RankKind.Category
                ? new CategorySets(column, start)
                : new ThresholdSets(column, start);
        }

        return columns;
    }

    /// <summary>How many sets a tile has.</summary>
    public static int CountOf(ReadOnlySpan<ColumnSets> columns) => columns.IsEmpty ? AllRows + 2 : columns[^1].End;

    public abstract RightRows RightRowsOf(Split split);

    /// <summary>Safe when <paramref name="ranks"/> are the column's, a tile's worth, and the sets reach End.</summary>
    public abstract unsafe void Fill<TSet>(ReadOnlySpan<int> ranks, int rows, TSet* sets)
        where TSet : unmanaged, IRowSet<TSet>;
}

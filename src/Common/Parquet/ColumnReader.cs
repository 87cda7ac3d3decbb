using Serving.Common.Parquet.Encodings;

namespace Serving.Common.Parquet;

/// <summary>Reads a column chunk one entry at a time. An entry is a value, a null or an empty list.</summary>
internal sealed class ColumnReader(ParquetField leaf, long count, PageReader pages, RowGroup group)
{
    // A few bytes can repeat a long text in every row, and whoever reads the rows copies it each time.
    private const int LongestFreeRepeat = 1024;

    private DataPage? page;
    private long unread = count;
    private long unreadInPage;

    public long Count { get; } = count;

    /// <summary>0 if the last entry began a row, and otherwise the depth of the list that it continued.</summary>
    public int Repetition { get; private set; }

    /// <summary>Moves to the next entry, and says whether it has a value.</summary>
    /// <param name="value">Its bytes, with a number's lowest first. They are valid until the next call.</param>
    public bool Read(out ReadOnlySpan<byte> value)
    {
        while (unreadInPage == 0)
        {
            page = pages.Next();
            unreadInPage = page.Count;
            unread -= page.Count;
            Damage.Unless(unread >= 0, "A column has too many values.");
        }

        unreadInPage--;
        Repetition = LevelOf(page!.Repetitions, leaf.MaxRepetition);
        if (LevelOf(page.Definitions, leaf.MaxDefinition) < leaf.MaxDefinition)
        {
            value = default;
            return false;
        }

        var values = page.Values.Value;
        value = values.Next();
        if (value.Length > LongestFreeRepeat && values.RepeatsBytes)
        {
            group.Reserve(value.Length - LongestFreeRepeat);
        }

        return true;
    }

    private static int LevelOf(RunLengths? levels, int maxLevel)
    {
        var level = levels?.Next() ?? 0;
        Damage.Unless(level <= maxLevel, "A value is nested more deeply than its column.");
        return (int)level;
    }
}

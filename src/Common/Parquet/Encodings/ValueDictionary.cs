namespace Serving.Common.Parquet.Encodings;

/// <summary>The distinct values of a column chunk, which its pages refer to by index.</summary>
internal sealed class ValueDictionary
{
    private readonly ArraySegment<byte> page;
    private readonly long count;
    private readonly ParquetField leaf;

    // Where each value of varying length starts, and where the last one ends.
    private readonly int[] offsets = [];

    public ValueDictionary(ArraySegment<byte> page, long count, ParquetField leaf)
    {
        (this.page, this.count, this.leaf) = (page, count, leaf);
        var leastBits = leaf.Type == PhysicalType.Boolean ? 1 : 8L * (leaf.Width > 0 ? leaf.Width : sizeof(int));
        Damage.Unless(count <= 8L * page.Count / leastBits, "A dictionary has too few values.");
        if (leaf.Type == PhysicalType.ByteArray)
        {
            offsets = new int[count + 1];
            var unread = new ByteCursor(page);
            for (var index = 1; index <= count; index++)
            {
                unread.TakeCounted();
                offsets[index] = page.Count - unread.Remaining;
            }
        }
    }

    public ReadOnlySpan<byte> At(uint index)
    {
        Damage.Unless(index < count, "A value is not in its dictionary.");
        return leaf.Type switch
        {
            PhysicalType.Boolean => ValueDecoder.BooleanOf(PackedBits.At(page, index, 1)),
            PhysicalType.ByteArray => page.AsSpan((offsets[index] + sizeof(int))..offsets[index + 1]),
            _ => page.AsSpan((int)index * leaf.Width, leaf.Width),
        };
    }
}

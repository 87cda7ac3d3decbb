namespace Serving.Common.Parquet.Encodings;

/// <summary>RLE, for levels, booleans and dictionary indices: runs of one number or of packed ones.</summary>
internal sealed class RunLengths(ArraySegment<byte> bytes, int width)
{
    private readonly ByteCursor unread = new(bytes);
    private ArraySegment<byte> packed;
    private uint? repeated;
    private long runLength;
    private long index;

    public uint Next()
    {
        while (index == runLength)
        {
            StartRun();
        }

        index++;
        return repeated ?? (uint)PackedBits.At(packed, index - 1, width);
    }

    private void StartRun()
    {
        var header = unread.ReadVarint();
        Damage.Unless(header <= uint.MaxValue && width <= 32, "A run is too long or too wide.");
        (index, runLength) = (0, (long)(header >> 1));
        if (header % 2 == 0)
        {
            var value = unread.Take((width + 7) / 8);
            repeated = (uint)PackedBits.At(value, 0, 8 * value.Count);
            return;
        }

        // The length counts groups of eight, and some writers leave out the last group's padding.
        packed = unread.Take(Math.Min(runLength * width, unread.Remaining));
        repeated = null;
        runLength *= 8;
    }
}

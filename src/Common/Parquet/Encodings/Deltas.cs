namespace Serving.Common.Parquet.Encodings;

/// <summary>
/// The DELTA_BINARY_PACKED encoding: a first number, and then blocks of differences in miniblocks of their own widths.
/// Sums wrap in 64 bits, whose lower half is right for a 32-bit column even where DuckDB gives it 33-bit differences.
/// </summary>
internal sealed class Deltas
{
    private readonly ByteCursor unread;
    private readonly int miniblockCount;
    private readonly int miniblockLength;
    private ArraySegment<byte> unreadWidths;
    private ArraySegment<byte> miniblock;
    private long smallestDelta;
    private long value;
    private long remaining;
    private int width;
    private int index;
    private bool hasStarted;

    public Deltas(ByteCursor bytes)
    {
        unread = bytes;
        var blockLength = bytes.ReadCount();
        miniblockCount = bytes.ReadCount();
        Damage.Unless(
            blockLength > 0 && miniblockCount > 0 && blockLength % (8L * miniblockCount) == 0,
            "A block of differences has the wrong size.");
        index = miniblockLength = blockLength / miniblockCount;
        remaining = bytes.ReadCount();
        value = bytes.ReadZigZag();
    }

    /// <summary>For numbers that something follows. Leaves the cursor after them.</summary>
    public static Deltas Take(ByteCursor bytes)
    {
        var deltas = new Deltas(new ByteCursor(bytes.Rest));
        var skipped = new Deltas(bytes);
        for (var left = skipped.remaining - 1; left > 0; left -= skipped.miniblockLength)
        {
            skipped.StartMiniblock();
        }

        return deltas;
    }

    public long Next()
    {
        Damage.Unless(remaining > 0, "A page has too few values.");
        remaining--;
        if (!hasStarted)
        {
            hasStarted = true;
            return value;
        }

        if (index == miniblockLength)
        {
            StartMiniblock();
        }

        value += smallestDelta + (long)PackedBits.At(miniblock, index++, width);
        return value;
    }

    private void StartMiniblock()
    {
        if (unreadWidths.Count == 0)
        {
            smallestDelta = unread.ReadZigZag();
            unreadWidths = unread.Take(miniblockCount);
        }

        (width, unreadWidths, index) = (unreadWidths[0], unreadWidths[1..], 0);
        Damage.Unless(width <= 64, "A difference is too wide.");
        miniblock = unread.Take(Math.Min((long)miniblockLength / 8 * width, unread.Remaining));
    }
}

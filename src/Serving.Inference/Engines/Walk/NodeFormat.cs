namespace Serving.Inference.Engines.Walk;

/// <summary>
/// How a node fits 64 bits: its left child, then a test, then its rank column. A threshold's test is so far below
/// overflowing that adding a rank carries into the child exactly when the row goes right. A leaf reads a rank that is
/// always 0 and is its own left child, so a path that reaches it stays there.
/// </summary>
internal readonly struct NodeFormat
{
    public NodeFormat(int nodes, int tests, int columns)
    {
        TestShift = BitsFor(columns);
        ChildShift = TestShift + BitsFor(tests);
        InvalidModelException.ThrowUnless(
            ChildShift + BitsFor(nodes) <= 64,
            "A tree ensemble has too many nodes, features and thresholds together. Use fewer or smaller trees.");
    }

    public int TestShift { get; }

    public int ChildShift { get; }

    public ulong ColumnMask => (1UL << TestShift) - 1;

    public ulong HighestTest => (1UL << (ChildShift - TestShift)) - 1;

    public ulong Node(int left, ulong test, int column) =>
        ((ulong)left << ChildShift) | (test << TestShift) | (uint)column;

    /// <summary>A rank as it is added to a node.</summary>
    public ulong Addend(int rank) => (ulong)(uint)rank << TestShift;

    private static int BitsFor(int count) => int.Log2(count) + 1;
}

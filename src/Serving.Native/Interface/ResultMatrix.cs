using System.Runtime.InteropServices;

namespace Serving.Native.Interface;

/// <summary>Rows of numbers in memory from malloc, which grows until it is handed to the caller.</summary>
internal sealed unsafe class ResultMatrix(int width) : IDisposable
{
    // Has room for `capacity` rows, or is null.
    private double* values;
    private long capacity;

    public int Width => width;

    public long RowCount { get; private set; }

    /// <summary>The new rows' cells, which are valid until more are added.</summary>
    public Span<double> AddRows(int count)
    {
        if (RowCount + count > capacity)
        {
            var grown = Math.Max(RowCount + count, 2 * capacity);
            values = (double*)NativeMemory.Realloc(values, checked((nuint)(grown * width * sizeof(double))));
            capacity = grown;
        }

        var cells = new Span<double>(values + (RowCount * width), checked(count * width));
        RowCount += count;
        return cells;
    }

    public double* HandOver()
    {
        var handed = values;
        values = null;
        (capacity, RowCount) = (0, 0);
        return handed;
    }

    public void Dispose() => NativeMemory.Free(HandOver());
}

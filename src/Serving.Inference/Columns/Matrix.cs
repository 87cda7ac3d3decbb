using System.Runtime.CompilerServices;

namespace Serving.Inference.Columns;

/// <summary>Rows of floats that lie one after another.</summary>
internal static class Matrix
{
    /// <summary>So few rows stay in the cache while each of their columns is read.</summary>
    public const int TileRows = 128;

    public static int CountRows(int values, int width) => width > 0 && values % width == 0
        ? values / width
        : throw new ArgumentException($"Each row must have the model's {width} values.", nameof(values));

    /// <summary>Fills a column from the first value of each row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void CopyColumn(ReadOnlySpan<float> rows, int width, Span<double> column)
    {
        for (var row = 0; row < column.Length; row++)
        {
            column[row] = rows[row * width];
        }
    }
}

using System.Numerics;
using System.Runtime.InteropServices;

namespace Serving.Inference.Scoring;

/// <summary>All of a model's columns for some rows of a batch.</summary>
internal readonly ref struct Block
{
    /// <summary>Columns are padded to a multiple of this many rows. The padding holds arbitrary values.</summary>
    public const int RowGroup = 8;

    public const int MostRows = 1024;

    private readonly Span<double> cells;

    public Block(Span<double> cells, int rows)
    {
        this.cells = cells;
        Rows = rows;
        Stride = StrideFor(rows);
    }

    public int Rows { get; }

    public int Stride { get; }

    public Span<double> this[int column] => cells.Slice(column * Stride, Rows);

    public static int StrideFor(int rows) => (rows + RowGroup - 1) / RowGroup * RowGroup;

    public Span<double> Padded(int column) => cells.Slice(column * Stride, Stride);

    /// <summary>A padded column is a whole number of vectors, since a vector holds at most eight doubles.</summary>
    public Span<Vector<double>> Vectors(int column) => MemoryMarshal.Cast<double, Vector<double>>(Padded(column));

    /// <summary>A row's cells, in which column c is at <c>c * Stride</c>.</summary>
    public Span<double> Row(int row) => cells[row..];
}

using Serving.Common;
using Serving.Inference;

namespace Serving.Formats.Spark.Storage;

/// <summary>Reads Spark's vectors and matrices, dense or sparse, from a table's first row or a parameter.</summary>
internal static class LinearAlgebra
{
    private const int Sparse = 0;
    private const int MostElements = 2_000_000;
    private const int MostCells = 50_000_000;

    public static void RequireSize(long size) => InvalidModelException.ThrowUnless(
        size <= MostElements, $"The model has a vector of {size} elements, and the limit is {MostElements}.");

    public static double[] Vector(this ParquetTable table, string name)
    {
        var values = table.Numbers($"{name}.values")[0];
        if (table.Integer($"{name}.type") != Sparse)
        {
            return [.. values];
        }

        return Densify(table.Integer($"{name}.size"), table.Integers($"{name}.indices"), [.. values]);
    }

    public static double[] Vector(this Stage stage, string name)
    {
        var vector = stage.Parameter(name) ?? throw new InvalidDataException($"A stage lacks '{name}'.");
        var values = vector.ArrayOf("values", Stage.ToNumber);
        return vector.Required("type").ToInteger() == Sparse
            ? Densify(vector.Required("size").ToInteger(), vector.ArrayOf("indices", PythonJson.ToInteger), values)
            : values;
    }

    /// <summary>The matrix's rows, of which there is at least one.</summary>
    public static double[][] Matrix(this ParquetTable table, string name)
    {
        var (height, width) = (table.Integer($"{name}.numRows"), table.Integer($"{name}.numCols"));
        Damage.Unless(
            height is > 0 and <= MostElements && width > 0 && (long)height * width <= MostCells,
            "A matrix has the wrong size.");
        var isByRow = table.Number($"{name}.isTransposed") != 0;
        var (lines, length) = isByRow ? (height, width) : (width, height);
        var cells = table.Integer($"{name}.type") == Sparse
            ? Densify(table, name, lines, length)
            : [.. table.Numbers($"{name}.values")[0]];
        Damage.Unless(cells.Length == height * width, "A matrix has the wrong number of values.");
        double[][] stored = [.. cells.Chunk(length)];
        return isByRow ? stored : Transpose(stored);
    }

    public static double[][] Transpose(double[][] rows) =>
        [.. Enumerable.Range(0, rows[0].Length).Select(column => Array.ConvertAll(rows, row => row[column]))];

    private static double[] Densify(int size, int[] indices, double[] values)
    {
        RequireSize(size);
        Damage.Unless(indices.Length == values.Length, "A vector has the wrong size.");
        var vector = new double[size];
        foreach (var (index, value) in indices.Zip(values))
        {
            vector[index] = value;
        }

        return vector;
    }

    private static double[] Densify(ParquetTable table, string name, int lines, int length)
    {
        var (starts, indices) = (table.Integers($"{name}.colPtrs"), table.Integers($"{name}.rowIndices"));
        var values = table.Numbers($"{name}.values")[0];
        Damage.Unless(
            starts.Length == lines + 1 && starts.SequenceEqual(starts.Order()), "A sparse matrix is out of order.");
        var cells = new double[lines * length];
        for (var line = 0; line < lines; line++)
        {
            for (var entry = starts[line]; entry < starts[line + 1]; entry++)
            {
                cells.AsSpan(line * length, length)[indices[entry]] = values[entry];
            }
        }

        return cells;
    }
}

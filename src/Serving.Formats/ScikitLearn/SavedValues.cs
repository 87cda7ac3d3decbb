using System.Globalization;
using Serving.Common;
using Serving.Formats.Python;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats.ScikitLearn;

/// <summary>
/// Reads a file's values as numbers and lists. A file can refer to one large value many times, so all that is read or
/// built counts towards a budget that grows with the file's size.
/// </summary>
internal sealed class SavedValues(long fileSize)
{
    private long budget = (16 * fileSize) + 2_000_000;

    public void Spend(long amount) => InvalidModelException.ThrowUnless(
        amount >= 0 && (budget -= amount) >= 0,
        "The model describes far more work than its file holds, by using the same parts again and again.");

    public static bool IsNumber(object? value) => value is double or long or bool;

    /// <summary>None, NaN and pandas' NA, all of which a caller sends as null.</summary>
    public static bool IsMissing(object? value) => value is null or double.NaN or PythonName { Name: "NA" }
        or PythonObject { Class.Name: "NAType" };

    public static double Number(object? value) => value switch
    {
        double number => number,
        long whole => whole,
        bool truth => truth ? 1 : 0,
        NumpyArray { Length: 1 } array => array.Number(0),
        _ => throw new InvalidDataException("Something else stands where a number belongs."),
    };

    /// <summary>A label or a category as Python prints it, or null if it is no plain value.</summary>
    public static string? Spell(object? value) => value switch
    {
        string text => text,
        bool truth => truth ? "True" : "False",
        long whole => whole.ToString(CultureInfo.InvariantCulture),
        double number when CellText.Format(number) is var text =>
            text.AsSpan().ContainsAny(".EIN") ? text : text + ".0",
        _ => null,
    };

    /// <summary>The items of a list, a tuple or an array of any shape.</summary>
    public object?[] Items(object? value)
    {
        Spend((value as NumpyArray)?.Length ?? (value as System.Collections.ICollection)?.Count ?? 0);
        return value switch
        {
            NumpyArray array => [.. Enumerable.Range(0, array.Length).Select(index => array[index])],
            IReadOnlyList<object?> list => [.. list],
            _ => throw new InvalidDataException("Something else stands where a list belongs."),
        };
    }

    public double[] Numbers(object? value)
    {
        Spend((value as NumpyArray)?.Length ?? 0);
        return value switch
        {
            NumpyArray array => [.. Enumerable.Range(0, array.Length).Select(array.Number)],
            _ when IsNumber(value) => [Number(value)],
            _ => Array.ConvertAll(Items(value), Number),
        };
    }

    public int[] Integers(object? value) => Array.ConvertAll(Numbers(value), number => checked((int)number));

    /// <summary>The rows of a matrix, dense or sparse. A vector is one row.</summary>
    public double[][] Rows(object? value) => value switch
    {
        NumpyArray { Shape: [_, > 0 and var width] } => [.. Numbers(value).Chunk(width)],
        PythonObject { Class.Name: "csr_matrix" or "csr_array", Attributes: { } matrix } => SparseRows(matrix),
        _ => [Numbers(value)],
    };

    public double[][] Columns(object? value) => Rows(value) is var rows && rows.Length > 0
        ? [.. rows[0].Select((_, column) => Array.ConvertAll(rows, row => row[column]))]
        : [];

    private double[][] SparseRows(PythonDictionary matrix)
    {
        var (shape, starts) = (Integers(matrix["_shape"]), Integers(matrix["indptr"]));
        var (columns, values) = (Integers(matrix["indices"]), Numbers(matrix["data"]));
        Spend(shape[0] * (shape[1] + 1L));
        Damage.Unless(starts.Order().SequenceEqual(starts), "A sparse matrix has rows that overlap.");
        double[][] rows = [.. Enumerable.Range(0, shape[0]).Select(_ => new double[shape[1]])];
        for (var row = 0; row < rows.Length; row++)
        {
            for (var entry = starts[row]; entry < starts[row + 1]; entry++)
            {
                rows[row][columns[entry]] += values[entry];
            }
        }

        return rows;
    }
}

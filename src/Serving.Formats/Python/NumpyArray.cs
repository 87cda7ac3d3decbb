using Serving.Common;

namespace Serving.Formats.Python;

/// <summary>An array whose items stay in the file's bytes. Items are counted row by row, however they lie.</summary>
internal sealed class NumpyArray
{
    private const int MostDimensions = 8;

    private ReadOnlyMemory<byte> bytes;
    private object?[]? objects;
    private bool isColumnMajor;

    public NumpyType Type { get; private set; } = new("f8");

    public int[] Shape { get; private set; } = [0];

    public int Length { get; private set; }

    public object? this[int index] => objects is null ? Type.Read(BytesOf(index)) : objects[index];

    public static int[] ShapeOf(object? sizes) => sizes is object?[] { Length: <= MostDimensions } tuple
        ? Array.ConvertAll(tuple, size => size is long and >= 0 and <= int.MaxValue
            ? (int)(long)size
            : throw new InvalidDataException("An array has a size that is no count."))
        : throw new InvalidDataException("An array has no shape.");

    public static int LengthOf(int[] shape) => shape.Aggregate(1, (product, size) => checked(product * size));

    /// <summary>Gives the array its content, which a pickle does after it has made an empty one.</summary>
    /// <param name="content">Bytes, or for an array of objects a list of them, row by row.</param>
    public NumpyArray Fill(NumpyType type, int[] shape, bool columnMajor, object? content)
    {
        (Type, Shape, Length, isColumnMajor) = (type, shape, LengthOf(shape), columnMajor && shape.Length > 1);
        objects = (content as List<object?>)?.ToArray();
        bytes = content as ReadOnlyMemory<byte>? ?? default;
        Damage.Unless(
            objects is null ? (type.Size > 0 || Length <= 1) && bytes.Length == (long)Length * type.Size
                : objects.Length == Length,
            "An array has another size than its shape says.");
        return this;
    }

    public double Number(int index) => objects is null ? Type.ReadNumber(BytesOf(index)) : objects[index] switch
    {
        double number => number,
        long whole => whole,
        bool truth => truth ? 1 : 0,
        _ => throw new InvalidDataException("An array holds something else where a number belongs."),
    };

    /// <summary>Reads one field of each record by the record's index. Null if the records have no such field.</summary>
    public Func<int, double>? Field(string name) => Type.Fields.TryGetValue(name, out var field)
        ? index => field.Type.ReadNumber(BytesOf(index)[field.Offset..])
        : null;

    private ReadOnlySpan<byte> BytesOf(int index)
    {
        Damage.Unless((uint)index < Length, "An array is too short.");
        return bytes.Span.Slice((isColumnMajor ? Transposed(index) : index) * Type.Size, Type.Size);
    }

    private int Transposed(int index)
    {
        var position = 0;
        for (var dimension = Shape.Length - 1; dimension >= 0; dimension--)
        {
            position = (position * Shape[dimension]) + (index % Shape[dimension]);
            index /= Shape[dimension];
        }

        return position;
    }
}

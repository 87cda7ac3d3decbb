using Serving.Common;

namespace Serving.Formats.Onnx.Values;

/// <summary>A value of the graph for a batch of one row. The cells are in row-major order.</summary>
internal sealed record Tensor(ElementType Type, int[] Shape, Cell[] Cells)
{
    public const int MostAxes = 8;

    /// <summary>Whether it holds unbounded scores, which must not be reported as probabilities.</summary>
    public bool IsMargin { get; init; }

    /// <summary>Whether it holds a softmax's result, and so is a classifier's output even without a label.</summary>
    public bool IsDistribution { get; init; }

    /// <summary>Whether its last bits depend on how a runtime orders a sum or computes a function.</summary>
    public bool IsApproximate { get; init; }

    /// <summary>The labels that ZipMap gave to the cells.</summary>
    public Tensor? Keys { get; init; }

    /// <summary>Whether it stands for a sequence of tensors, and holds the cells of each in turn.</summary>
    public bool IsSequence { get; init; }

    /// <summary>Whether every cell is one of a few constants, as a predicted class is.</summary>
    public bool AreClasses => Cells.All(cell => cell is Choice);

    public int Rank => Shape.Length;

    public Cell this[int[] position] =>
        Cells[position.Zip(Shape).Aggregate(0, (offset, axis) => (offset * axis.Second) + axis.First)];

    public static Tensor Vector(ElementType type, IEnumerable<Cell> cells)
    {
        Cell[] all = [.. cells];
        return new(type, [all.Length], all);
    }

    public static Tensor Row(ElementType type, IEnumerable<Cell> cells)
    {
        Cell[] all = [.. cells];
        return new(type, [1, all.Length], all);
    }

    /// <exception cref="OverflowException">The shape is absurd.</exception>
    public static int SizeOf(IReadOnlyCollection<int> shape)
    {
        Damage.Unless(shape.Count <= MostAxes && shape.All(size => size >= 0), "A tensor has an impossible shape.");
        _ = shape.Aggregate(1, (product, size) => checked(product * Math.Max(1, size)));
        return shape.Aggregate(1, (product, size) => product * size);
    }

    /// <summary>An axis counted from the start, where a negative one counts from the end.</summary>
    public static int AxisOf(long axis, int rank)
    {
        Damage.Unless(axis >= -rank && axis < rank, "An operator names an axis that its tensor does not have.");
        return (int)(axis < 0 ? axis + rank : axis);
    }

    public Tensor Reshape(params int[] shape)
    {
        Damage.Unless(SizeOf(shape) == Cells.Length, "A tensor's size does not fit its shape.");
        return this with { Shape = shape };
    }

    public Tensor Map(ElementType type, Func<Cell, Cell> map) => new(type, Shape, [.. Cells.Select(map)]);

    /// <summary>The cells of a tensor that must be one row of features.</summary>
    public Cell[] Features() => Rank == 1 || (Rank > 1 && Shape[0] == 1)
        ? Cells
        : throw new UnsupportedPartException("an input with several rows for each prediction");

    /// <summary>The values of a tensor that must not depend on the row.</summary>
    public double[] Numbers() =>
    [
        .. Cells.Select(cell => cell is Number number
            ? number.Value
            : throw new UnsupportedPartException("a parameter that is not a constant number")),
    ];

    /// <summary>As <see cref="Numbers"/>. The conversion saturates, which keeps the meaning of "to the end".</summary>
    public int[] Integers() => [.. Numbers().Select(number => (int)number)];
}

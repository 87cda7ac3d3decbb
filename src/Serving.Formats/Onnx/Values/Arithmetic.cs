using Serving.Inference.Steps;

namespace Serving.Formats.Onnx.Values;

/// <summary>
/// Arithmetic on cells in one element type. Adding, subtracting, multiplying, dividing or taking the root of floats
/// in doubles and then rounding gives the very bits of float arithmetic.
/// </summary>
internal sealed class Arithmetic(Columns columns, ElementType type)
{
    public Cell Add(Cell x, Cell y) => Apply(Operation.Add, x, y);

    public Cell Subtract(Cell x, Cell y) => Apply(Operation.Subtract, x, y);

    public Cell Multiply(Cell x, Cell y) => Apply(Operation.Multiply, x, y);

    public Cell Divide(Cell x, Cell y) => Apply(Operation.Divide, x, y);

    public Cell Sum(IEnumerable<Cell> cells) => cells.Aggregate(Add);

    public Cell Max(IEnumerable<Cell> cells) => cells.Aggregate((x, y) => Apply(Operation.Max, x, y));

    public Cell Min(IEnumerable<Cell> cells) => cells.Aggregate((x, y) => Apply(Operation.Min, x, y));

    public Cell Apply(Operation operation, Cell x) => Narrow(new Column(columns.Apply(operation, x)));

    /// <summary>Constants are folded so that shapes and class labels stay known.</summary>
    public Cell Apply(Operation operation, Cell x, Cell y) => (x, y) switch
    {
        (Number first, Number second) when Fold(operation, first.Value, second.Value) is { } value => Narrow(value),
        (Choice, Number) when Fold(operation, 0, 0) is not null => Map(x, option => Apply(operation, option, y)),
        _ => Narrow(new Column(columns.Apply(operation, x, y))),
    };

    public Cell[] Apply(Link link, IEnumerable<Cell> cells) =>
        [.. columns.Add(new LinkStep(link, [.. cells.Select(columns.Of)])).Select(index => Narrow(new Column(index)))];

    /// <summary>A comparison or logical operation, which is false for NaN.</summary>
    public Choice Test(Operation operation, params Cell[] operands) =>
        Choice.Index(columns.Apply(Operation.Coalesce, new Column(columns.Apply(operation, operands)), 0), 2);

    public Cell If(Cell condition, Cell whenTrue, Cell whenFalse) =>
        new Column(columns.Apply(Operation.If, condition, whenTrue, whenFalse));

    /// <summary>The position of the first of the largest cells; missing if any of them is.</summary>
    public Choice ArgMax(IReadOnlyList<Cell> cells)
    {
        var (position, largest) = ((Cell)0, cells[0]);
        for (var index = 1; index < cells.Count; index++)
        {
            position = If(new Column(columns.Apply(Operation.Less, largest, cells[index])), index, position);
            largest = new Column(columns.Apply(Operation.Max, largest, cells[index]));
        }

        return Choice.Index(columns.Of(position), cells.Count);
    }

    /// <summary>A number of any type, rounded or truncated to this one.</summary>
    public Cell Narrow(Cell cell) => (cell, type) switch
    {
        (_, ElementType.Double) => cell,
        (Choice, _) => Map(cell, Narrow),
        (Number number, ElementType.Float) => (float)number.Value,
        (Number number, _) => Math.Truncate(number.Value),
        (Column column, ElementType.Float) => column with { AwaitsRounding = true },
        _ => new Column(columns.Apply(Operation.Truncate, cell)),
    };

    /// <summary>Applies a function of constants to a constant, or to each option of a choice.</summary>
    public Cell Map(Cell cell, Func<Cell, Cell> map)
    {
        if (cell is not Choice choice)
        {
            return map(cell);
        }

        columns.Spend(choice.Options.Length);
        return choice with { Options = [.. choice.Options.Select(map)] };
    }

    private static double? Fold(Operation operation, double x, double y) => operation switch
    {
        Operation.Add => x + y,
        Operation.Subtract => x - y,
        Operation.Multiply => x * y,
        Operation.Divide => x / y,
        Operation.Min => Math.Min(x, y),
        Operation.Max => Math.Max(x, y),
        _ => null,
    };
}

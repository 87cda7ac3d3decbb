using Serving.Common;
using Serving.Formats.Onnx.Graph;
using Serving.Formats.Onnx.Values;
using Serving.Inference.Steps;

namespace Serving.Formats.Onnx.Operators;

/// <summary>Arithmetic, comparisons and logic, with NumPy's broadcasting.</summary>
internal static class Elementwise
{
    public static Operator Unary(Operation operation, Traits traits = Traits.None) =>
        Unary((math, x) => math.Apply(operation, x), traits);

    public static Operator Unary(Func<Arithmetic, Cell, Cell> apply, Traits traits = Traits.None) =>
        new(node => node.Input(0).Map(node.Input(0).Type, x => apply(node.Math, x)), traits);

    /// <summary>An operation on two or more inputs, from left to right.</summary>
    public static Operator Chain(Operation operation, Traits traits = Traits.None) => new(
        node => Broadcast(
            node, node.Input(0).Type, cells => cells.Aggregate((x, y) => node.Math.Apply(operation, x, y))),
        traits);

    public static Operator Test(Operation operation, bool swapped = false) => new(
        node => Broadcast(
            node, ElementType.Bool, cells => node.Math.Test(operation, swapped ? [cells[1], cells[0]] : cells)),
        Traits.Rescales);

    public static Tensor Equal(Node node) => Broadcast(node, ElementType.Bool, cells => cells switch
    {
        [var text, Text key] => node.Math.Test(Operation.Equal, new KeyTable(node.Columns, [key]).Find(text), 0),
        [Text key, var text] => node.Math.Test(Operation.Equal, new KeyTable(node.Columns, [key]).Find(text), 0),
        _ => node.Math.Test(Operation.Equal, cells),
    });

    public static Tensor Where(Node node) => Broadcast(node, node.Input(1).Type, cells => cells switch
    {
        _ when node.Input(1).Type != node.Input(2).Type => throw new InvalidDataException("A Where mixes two types."),
        [Choice condition, { IsConstant: true }, { IsConstant: true }] =>
            node.Math.Map(condition, option => option is Number { Value: 0 } ? cells[2] : cells[1]),
        _ when node.Input(1).Type != ElementType.String => node.Math.If(cells[0], cells[1], cells[2]),
        _ when !cells.OfType<EitherText>().Any() => new EitherText(node.Columns.Of(cells[0]), cells[1], cells[2]),
        _ => throw new UnsupportedPartException("text that has already passed through a Where"),
    });

    public static Tensor Sigmoid(Node node) =>
        new(node.Input(0).Type, node.Input(0).Shape, node.Math.Apply(Link.Logistic, node.Input(0).Cells));

    public static Tensor Sign(Node node) => node.Input(0).Map(node.Input(0).Type, x =>
    {
        node.Columns.RejectMissing(x);
        var math = node.Math;
        var place = math.If(math.Test(Operation.Less, x, 0), 0, math.Add(math.Test(Operation.Less, 0, x), 1));
        return new Choice(node.Columns.Of(place), [-1, 0, 1]);
    });

    public static Tensor Clip(Node node)
    {
        var least = (node.OptionalInput(1) ?? node.Constant("min"))?.Cells ?? [];
        var most = (node.OptionalInput(2) ?? node.Constant("max"))?.Cells ?? [];
        Damage.Unless(least.Length <= 1 && most.Length <= 1, "A Clip has several bounds on one side.");
        return node.Input(0).Map(node.Input(0).Type, x => node.Math.Min([node.Math.Max([x, .. least]), .. most]));
    }

    public static Tensor Broadcast(Columns columns, ElementType type, Tensor[] inputs, Func<Cell[], Cell> combine)
    {
        var rank = inputs.Max(input => input.Rank);
        Tensor[] padded = [.. inputs.Select(input =>
            input.Reshape([.. Enumerable.Repeat(1, rank - input.Rank), .. input.Shape]))];
        int[] shape = [.. Enumerable.Range(0, rank).Select(axis => CommonSize(padded, axis))];
        columns.Spend((long)Tensor.SizeOf(shape) * (inputs.Length - 1));
        return columns.Generate(type, shape, position => combine(
            [.. padded.Select(input => input[[.. position.Zip(input.Shape, (index, size) => index % size)]])]));
    }

    // Before opset 7, an operator could line its inputs up on an axis other than the last.
    private static Tensor Broadcast(Node node, ElementType type, Func<Cell[], Cell> combine) =>
        node.Constant("axis") is null
            ? Broadcast(node.Columns, type, node.Inputs, combine)
            : throw new UnsupportedPartException("broadcasting along an axis");

    private static int CommonSize(Tensor[] inputs, int axis)
    {
        var sizes = inputs.Select(input => input.Shape[axis]).Where(size => size != 1).Distinct().ToList();
        Damage.Unless(sizes.Count <= 1, "An operator's inputs have shapes that do not fit together.");
        return sizes.FirstOrDefault(1);
    }
}

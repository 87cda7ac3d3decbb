using Serving.Common;
using Serving.Formats.Onnx.Graph;
using Serving.Formats.Onnx.Values;

namespace Serving.Formats.Onnx.Operators;

/// <summary>Operators that make constants, or give the same cells another shape.</summary>
internal static class Shapes
{
    public static Tensor Constant(Node node) => node.Constant(
        "value", "value_float", "value_floats", "value_int", "value_ints", "value_string", "value_strings")
        ?? throw new UnsupportedPartException("a sparse or empty value");

    public static Tensor ConstantOfShape(Node node)
    {
        var value = node.Constant("value") ?? Tensor.Vector(ElementType.Float, [0]);
        return node.Columns.Generate(value.Type, node.Input(0).Integers(), _ => value.Cells[0]);
    }

    public static Tensor Shape(Node node)
    {
        var shape = node.Input(0).Shape;
        int Bound(long axis) => (int)Math.Clamp(axis < 0 ? axis + shape.Length : axis, 0, shape.Length);
        var sizes = shape.Take(Bound(node.Integer("start", 0))..Bound(node.Integer("end", shape.Length)));
        return Tensor.Vector(ElementType.Int64, sizes.Select(size => (Cell)size));
    }

    public static Tensor Reshape(Node node)
    {
        var input = node.Input(0);
        var wanted = node.Integers("shape", input: 1) ?? [];
        var copiesZeros = node.Integer("allowzero", 0) == 0;
        int[] shape = [.. wanted.Select((size, axis) => size == 0 && copiesZeros ? input.Shape[axis] : size)];
        if (Array.IndexOf(shape, -1) is >= 0 and var open)
        {
            shape[open] = 1;
            shape[open] = input.Cells.Length / Math.Max(1, Tensor.SizeOf(shape));
        }

        return input.Reshape(shape);
    }

    public static Tensor Flatten(Node node) => Flatten(node.Input(0), node.Integer("axis", 1));

    public static Tensor Flatten(Tensor input, long axis)
    {
        var first = axis == input.Rank ? input.Rank : Tensor.AxisOf(axis, input.Rank);
        return input.Reshape(Tensor.SizeOf(input.Shape[..first]), Tensor.SizeOf(input.Shape[first..]));
    }

    public static Tensor Squeeze(Node node)
    {
        var input = node.Input(0);
        var axes = node.Integers("axes", input: 1)?.Select(axis => Tensor.AxisOf(axis, input.Rank)).ToList();
        return input.Reshape([.. input.Shape.Where((size, axis) => !(axes?.Contains(axis) ?? size == 1))]);
    }

    public static Tensor Unsqueeze(Node node)
    {
        var shape = node.Input(0).Shape.ToList();
        var axes = node.Integers("axes", input: 1) ?? [];
        Damage.Unless(axes.Length <= Tensor.MostAxes, "An Unsqueeze adds too many axes.");
        foreach (var axis in axes.Select(axis => Tensor.AxisOf(axis, node.Input(0).Rank + axes.Length)).Order())
        {
            shape.Insert(axis, 1);
        }

        return node.Input(0).Reshape([.. shape]);
    }

    public static Tensor Transpose(Node node)
    {
        var order = node.Integers("perm");
        return Transpose(
            node.Columns,
            node.Input(0),
            order.Length > 0 ? order : [.. Enumerable.Range(0, node.Input(0).Rank).Reverse()]);
    }

    /// <param name="order">For each axis of the result, the input's axis.</param>
    public static Tensor Transpose(Columns columns, Tensor input, int[] order)
    {
        var axes = Enumerable.Range(0, input.Rank).ToList();
        Damage.Unless(order.Order().SequenceEqual(axes), "An operator's axes do not fit its tensor.");
        return columns.Generate(
            input.Type,
            [.. order.Select(axis => input.Shape[axis])],
            position => input[[.. axes.Select(axis => position[Array.IndexOf(order, axis)])]]);
    }
}

using Serving.Common;
using Serving.Formats.Onnx.Graph;
using Serving.Formats.Onnx.Values;

namespace Serving.Formats.Onnx.Operators;

/// <summary>Operators that join tensors or pick cells from them.</summary>
internal static class Selections
{
    public static Tensor Concat(Node node)
    {
        var first = node.Input(0);
        var axis = Tensor.AxisOf(node.Integer("axis", 1), first.Rank);
        Damage.Unless(
            node.Inputs.All(input =>
                input.Type == first.Type && With(input.Shape, axis, 0).SequenceEqual(With(first.Shape, axis, 0))),
            "A Concat's inputs have types or shapes that do not fit together.");
        node.Columns.Spend(node.Inputs.Sum(input => (long)input.Shape[axis]));
        var parts = node.Inputs
            .SelectMany(input => Enumerable.Range(0, input.Shape[axis]), (input, index) => (input, index)).ToList();
        return node.Columns.Generate(first.Type, With(first.Shape, axis, parts.Count), position =>
        {
            var (input, index) = parts[position[axis]];
            return input[With(position, axis, index)];
        });
    }

    /// <summary>No operator that reads a sequence is supported, so one can only be an output.</summary>
    public static Tensor Sequence(Node node) =>
        Tensor.Vector(node.Input(0).Type, node.Inputs.SelectMany(input => input.Cells)) with { IsSequence = true };

    public static Tensor[] Split(Node node)
    {
        var input = node.Input(0);
        var axis = Tensor.AxisOf(node.Integer("axis", 0), input.Rank);
        var length = input.Shape[axis];
        var even = ((length - 1) / node.OutputCount) + 1;
        var sizes = node.Integers("split", input: 1)
            ?? [.. Enumerable.Range(0, node.OutputCount).Select(part => Math.Min(even, length - (part * even)))];
        Damage.Unless(sizes.Sum() == length, "A Split's parts do not add up to its input.");
        var (parts, start) = (new List<Tensor>(), 0);
        foreach (var size in sizes)
        {
            parts.Add(Take(node, input, axis, start, size, step: 1));
            start += size;
        }

        return [.. parts];
    }

    public static Tensor Slice(Node node)
    {
        var result = node.Input(0);
        var (starts, ends) = (node.Integers("starts", input: 1) ?? [], node.Integers("ends", input: 2) ?? []);
        var (axes, steps) = (node.Integers("axes", input: 3), node.Integers("steps", input: 4));
        for (var index = 0; index < starts.Length; index++)
        {
            var axis = Tensor.AxisOf(axes?[index] ?? index, result.Rank);
            var (length, step) = (result.Shape[axis], steps?[index] ?? 1);
            Damage.Unless(step != 0, "A Slice has a step of 0.");
            var (least, most) = step > 0 ? (0, length) : (-1, length - 1);
            int Bound(int bound) => Math.Clamp(bound < 0 ? bound + length : bound, least, most);
            var start = Math.Max(0, Bound(starts[index]));
            var count = (int)Math.Ceiling((Bound(ends[index]) - start) / (double)step);
            result = Take(node, result, axis, start, Math.Clamp(count, 0, length), step);
        }

        return result;
    }

    public static Tensor Gather(Node node) =>
        Gather(node, node.Input(1), Tensor.AxisOf(node.Integer("axis", 0), node.Input(0).Rank));

    public static Tensor ArrayFeatureExtractor(Node node)
    {
        var indices = node.Input(1);
        var result = Gather(node, indices.Reshape(indices.Cells.Length), Tensor.AxisOf(-1, node.Input(0).Rank));
        return result.Rank == 1 ? result.Reshape(1, result.Cells.Length) : result;
    }

    private static Tensor Gather(Node node, Tensor indices, int axis)
    {
        var input = node.Input(0);
        var after = axis + indices.Rank;
        int[] shape = [.. input.Shape[..axis], .. indices.Shape, .. input.Shape[(axis + 1)..]];
        return node.Columns.Generate(input.Type, shape, position =>
        {
            Cell At(Cell index) =>
                input[[.. position[..axis], IndexOf(index, input.Shape[axis]), .. position[after..]]];
            var picked = node.Math.Map(indices[position[axis..after]], At);
            return picked is Choice choice && !choice.Options.All(option => option.IsConstant)
                ? throw new UnsupportedPartException("an index that depends on the row")
                : picked;
        });
    }

    private static int IndexOf(Cell cell, int length)
    {
        var index = (cell as Number)?.Value ?? throw new UnsupportedPartException("an index that depends on the row");
        Damage.Unless(index >= -length && index < length, "An operator picks an element that its input lacks.");
        return (int)index < 0 ? (int)index + length : (int)index;
    }

    private static Tensor Take(Node node, Tensor input, int axis, int start, int count, int step) =>
        node.Columns.Generate(
            input.Type,
            With(input.Shape, axis, count),
            position => input[With(position, axis, start + (position[axis] * step))]);

    private static int[] With(int[] values, int axis, int value) => [.. values[..axis], value, .. values[(axis + 1)..]];
}

using Serving.Common;
using Serving.Formats.Onnx.Graph;
using Serving.Formats.Onnx.Values;
using Serving.Inference.Steps;

namespace Serving.Formats.Onnx.Operators;

/// <summary>ONNX-ML's operators on categories and labels.</summary>
internal static class Encoders
{
    public static Tensor OneHot(Node node)
    {
        var input = node.Input(0);
        var keys = new KeyTable(node.Columns, node.RequiredConstant("cats_strings", "cats_int64s").Cells);
        IEnumerable<Cell> Encode(Cell cell)
        {
            var position = keys.Find(input.Type.IsReal() ? node.MathIn(ElementType.Int64).Narrow(cell) : cell);
            if (node.Integer("zeros", 1) == 0)
            {
                node.Columns.Reject(
                    node.Math.Test(Operation.Equal, position, keys.Unknown), "the model does not know this category");
            }

            var step = new OneHotStep([node.Columns.Of(position)], keys.Unknown);
            return node.Columns.Add(step).Select(column => new Column(column));
        }

        return Tensor.Vector(ElementType.Float, input.Cells.SelectMany(Encode)).Reshape([.. input.Shape, keys.Unknown]);
    }

    public static Tensor Label(Node node)
    {
        // The first version has one list, and goes from a text to its position or back.
        if (node.Constant("classes_strings") is { } classes)
        {
            var positions = Tensor.Vector(ElementType.Int64, classes.Cells.Select((_, index) => (Cell)index));
            return TranslateEitherWay(node, classes, positions);
        }

        return Translate(
            node,
            node.RequiredConstant("keys_strings", "keys_int64s", "keys_floats", "keys_tensor"),
            node.RequiredConstant("values_strings", "values_int64s", "values_floats", "values_tensor"));
    }

    public static Tensor CategoryMapper(Node node) =>
        TranslateEitherWay(node, node.RequiredConstant("cats_strings"), node.RequiredConstant("cats_int64s"));

    public static Tensor ZipMap(Node node)
    {
        var keys = node.RequiredConstant("classlabels_strings", "classlabels_int64s");
        Damage.Unless(keys.Cells.Length == node.Input(0).Cells.Length, "A ZipMap must have a label for each score.");
        return node.Input(0) with { Keys = keys };
    }

    private static Tensor TranslateEitherWay(Node node, Tensor texts, Tensor numbers) =>
        node.Input(0).Type == ElementType.String ? Translate(node, texts, numbers) : Translate(node, numbers, texts);

    private static Tensor Translate(Node node, Tensor keys, Tensor values)
    {
        Damage.Unless(keys.Cells.Length == values.Cells.Length, "An encoder must have a value for each key.");
        var otherwise = node.Constant("default_tensor")?.Cells[0] ?? values.Type switch
        {
            ElementType.String => new Text(node.Text("default_string", "_Unused")),
            ElementType.Float or ElementType.Double => node.Real("default_float", -0.0),
            _ => (Cell)node.Integer("default_int64", -1),
        };
        Damage.Unless(otherwise is Text == (values.Type == ElementType.String), "A default has the wrong type.");

        // Before opset 4, a key that is NaN matches nothing.
        bool IsDead(Cell key) => node.Opset < 4 && key is Number { Value: double.NaN };
        Cell[] results = [.. keys.Cells.Zip(values.Cells, (key, value) => IsDead(key) ? otherwise : value), otherwise];
        var table = new KeyTable(node.Columns, keys.Cells);
        return node.Input(0).Map(
            values.Type, cell => node.Math.Map(table.Find(cell), position => results[(int)((Number)position).Value]));
    }
}

using Serving.Common;
using Serving.Formats.Onnx.Graph;
using Serving.Formats.Onnx.Values;
using Serving.Inference.Steps;

namespace Serving.Formats.Onnx.Operators;

/// <summary>ONNX-ML's operators on numeric features, each in ONNX Runtime's order of operations.</summary>
internal static class Preparation
{
    public static Tensor Scaler(Node node)
    {
        var input = node.Input(0);
        var floats = node.MathIn(ElementType.Float);
        var math = input.Type == ElementType.Double ? node.Math : floats;
        var (offsets, scales) = (PerFeature(node, "offset"), PerFeature(node, "scale"));
        var scaled = input.Features().Select((x, index) =>
            floats.Narrow(math.Multiply(math.Subtract(math.Narrow(x), offsets[index]), scales[index])));
        return new Tensor(ElementType.Float, input.Shape, [.. scaled]);
    }

    public static Tensor Imputer(Node node)
    {
        var (input, math) = (node.Input(0), node.Math);
        var isReal = input.Type.IsReal();
        var values = PerFeature(node, isReal ? "imputed_value_floats" : "imputed_value_int64s");
        var replaced = isReal ? node.Real("replaced_value_float", 0) : node.Integer("replaced_value_int64", 0);
        var imputed = input.Features().Select((x, index) => double.IsNaN(replaced)
            ? new Column(node.Columns.Apply(Operation.Coalesce, x, values[index]))
            : math.If(math.Test(Operation.Equal, x, replaced), values[index], x));
        return new Tensor(input.Type, input.Shape, [.. imputed]);
    }

    public static Tensor Binarizer(Node node) => node.Input(0).Map(node.Input(0).Type, x =>
    {
        node.Columns.RejectMissing(x);
        return node.Math.Test(Operation.Less, node.Real("threshold", 0), x);
    });

    public static Tensor Normalizer(Node node)
    {
        var math = node.MathIn(ElementType.Float);
        var exact = node.Input(0).Type == ElementType.Float ? math : node.MathIn(ElementType.Double);
        var cells = node.Input(0).Features();
        Cell Square(Cell x) => math.Narrow(exact.Multiply(x, x));
        var kind = node.Text("norm", "MAX");
        var norm = kind switch
        {
            "MAX" => math.Max(cells.Select(x => math.Apply(Operation.Coalesce, x, float.MinValue))),
            "L1" => Reductions.L1(math, cells),
            "L2" => math.Sum(cells.Select(Square)),
            _ => throw new InvalidDataException("A Normalizer has an unknown norm."),
        };
        Cell Share(Cell x) => kind == "L2"
            ? math.Multiply(
                math.Apply(Operation.Sqrt, math.Divide(Square(x), norm)),
                math.If(math.Test(Operation.Less, x, 0), -1, 1))
            : math.Divide(math.Narrow(x), norm);
        return node.Input(0).Map(
            ElementType.Float, x => math.If(math.Test(Operation.Equal, norm, 0), math.Narrow(x), Share(x)));
    }

    /// <summary>Each input is cut, or padded with zeros, to its declared width.</summary>
    public static Tensor FeatureVectorizer(Node node)
    {
        var widths = node.Integers("inputdimensions");
        Damage.Unless(
            widths.Length == node.Inputs.Length && widths.All(width => width >= 0),
            "A FeatureVectorizer must have a width for each input.");
        node.Columns.Spend(widths.Sum());
        var cells = node.Inputs.Zip(widths).SelectMany(part =>
            part.First.Features().Concat(Enumerable.Repeat<Cell>(0, part.Second)).Take(part.Second));
        return Tensor.Row(ElementType.Float, cells.Select(node.MathIn(ElementType.Float).Narrow));
    }

    private static Cell[] PerFeature(Node node, string attribute)
    {
        var (values, count) = (node.RequiredConstant(attribute).Cells, node.Input(0).Cells.Length);
        Damage.Unless(values.Length == 1 || values.Length == count, $"The list '{attribute}' has the wrong length.");
        return values.Length == count ? values : [.. Enumerable.Repeat(values[0], count)];
    }
}

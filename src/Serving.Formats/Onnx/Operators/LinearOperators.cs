using Serving.Common;
using Serving.Formats.Onnx.Graph;
using Serving.Formats.Onnx.Values;
using Serving.Inference.Steps;

namespace Serving.Formats.Onnx.Operators;

/// <summary>Linear models and products with constant weights. The sums are taken in doubles, then rounded.</summary>
internal static class LinearOperators
{
    public static Tensor Regressor(Node node)
    {
        var (targets, intercepts) = (node.Integer("targets", 1), node.Reals("intercepts"));
        Damage.Unless(targets > 0 && targets <= node.Reals("coefficients").Length, "A LinearRegressor lacks weights.");
        var scores = Scores(node, intercepts.Length == targets ? intercepts : new double[targets]);
        return PostTransforms.Of(node).ForTargets(node, ElementType.Float, scores, areMargins: true);
    }

    public static Tensor[] Classifier(Node node)
    {
        var labels = node.RequiredConstant("classlabels_strings", "classlabels_ints");
        var (scores, math) = (Scores(node, node.Reals("intercepts")), node.MathIn(ElementType.Float));

        // For several labels skl2onnx lists two classes, and reads only the scores.
        Damage.Unless(
            labels.Cells.Length == Math.Max(2, scores.Length) || labels.Cells.Length == 2,
            "A LinearClassifier must have a label for each class.");
        node.Columns.RejectMissing(scores[0]);
        var winner = scores is [var only] ? math.Test(Operation.Less, 0, only) : math.ArgMax(scores);
        var label = Tensor.Vector(labels.Type, [winner with { Options = labels.Cells }]);

        // A single score is that of the second class, and only the logistic transform applies to it.
        var (transform, all) = (PostTransforms.Of(node), scores) switch
        {
            (PostTransform.Probit, [_]) => throw new UnsupportedPartException("the probit of a single score"),
            (PostTransform.Logistic, [var second]) => (PostTransform.Logistic, [math.Subtract(0, second), second]),
            (_, [var second]) => (PostTransform.None, [math.Subtract(1, second), second]),
            var several => several,
        };
        return [label, transform.Apply(node, ElementType.Float, all, areMargins: true)];
    }

    public static Tensor MatMul(Node node)
    {
        var (left, right) = (node.Input(0), node.Input(1));
        var product = Product(node, left, right.Rank == 1 ? right.Reshape(right.Cells.Length, 1) : right);
        return right.Rank == 1 ? product.Reshape(product.Shape[..^1]) : product;
    }

    public static Tensor Gemm(Node node)
    {
        Tensor Operand(int index, string transposed) => node.Integer(transposed, 0) == 0
            ? node.Input(index)
            : Shapes.Transpose(node.Columns, node.Input(index), [1, 0]);
        Cell Scale(Cell cell, string factor) =>
            node.Real(factor, 1) == 1 ? cell : node.Math.Multiply(cell, node.Real(factor, 1));

        var product = Product(node, Operand(0, "transA"), Operand(1, "transB"));
        var result = node.OptionalInput(2) is { } bias
            ? Elementwise.Broadcast(node.Columns, product.Type, [product, bias], cells =>
                node.Math.Add(Scale(cells[0], "alpha"), Scale(cells[1], "beta")))
            : product.Map(product.Type, cell => Scale(cell, "alpha"));
        return result with { IsMargin = true };
    }

    private static Tensor Product(Node node, Tensor left, Tensor right)
    {
        if (right.Shape is not [var depth, var width])
        {
            throw new UnsupportedPartException("weights that are not one matrix");
        }

        Damage.Unless(left.Rank > 0 && left.Shape[^1] == depth && depth > 0, "A product's shapes do not fit together.");
        var weights = Shapes.Transpose(node.Columns, right, [1, 0]).Numbers();
        var cells = left.Cells.Chunk(depth).SelectMany(row => Weigh(node, left.Type, row, weights, new double[width]));
        return Tensor.Vector(left.Type, cells).Reshape([.. left.Shape[..^1], width]) with { IsMargin = true };
    }

    private static Cell[] Scores(Node node, double[] intercepts)
    {
        var features = node.Input(0).Features().Select(node.MathIn(ElementType.Float).Narrow);
        return Weigh(node, ElementType.Float, [.. features], node.Reals("coefficients"), intercepts);
    }

    private static Cell[] Weigh(Node node, ElementType type, Cell[] features, double[] weights, double[] intercepts)
    {
        Damage.Unless(
            intercepts.Length > 0 && weights.Length == (long)features.Length * intercepts.Length,
            "A linear model must have a weight for each feature and output.");
        node.Columns.Spend(weights.Length);
        var step = new LinearStep([.. features.Select(node.Columns.Of)], [.. weights], [.. intercepts]);
        return [.. node.Columns.Add(step).Select(column => node.MathIn(type).Narrow(new Column(column)))];
    }
}

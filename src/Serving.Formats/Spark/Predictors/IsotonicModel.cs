using Serving.Common;
using Serving.Formats.Spark.Storage;
using Serving.Inference;
using Serving.Inference.Steps;

namespace Serving.Formats.Spark.Predictors;

/// <summary>A line between each two boundaries, and a constant beyond the first and the last.</summary>
internal static class IsotonicModel
{
    public static ModelOutput Convert(Frame frame, Stage stage)
    {
        double[] xs = [.. stage.Data.Numbers("boundaries")[0]], ys = [.. stage.Data.Numbers("predictions")[0]];
        Damage.Unless(
            xs.Length > 0 && xs.Length == ys.Length && xs.Zip(xs.Skip(1)).All(pair => pair.First <= pair.Second),
            "An isotonic model needs ascending boundaries, and a prediction for each.");
        var x = Feature(frame, stage, xs[xs.Length / 2]);
        var (bounds, pieces) = Pieces(xs, ys);
        var piece = frame.Builder.Add(Ranges.Select(x, bounds, pieces));
        var (start, run, level, rise) = (piece[0], piece[1], piece[2], piece[3]);
        var gain = frame.Apply(
            Operation.Divide, frame.Apply(Operation.Multiply, rise, frame.Apply(Operation.Subtract, x, start)), run);
        return Outputs.Regression(
            frame, stage, frame.Apply(Operation.If, rise, frame.Apply(Operation.Add, level, gain), level));
    }

    // Null gives no prediction. In a vector it has become NaN, which Spark's search puts above every boundary.
    private static int Feature(Frame frame, Stage stage, double example)
    {
        var (name, index) = (stage.Column("featuresCol"), stage.Parameter("featureIndex")?.GetInt32() ?? 0);
        var column = index > 0 ? frame.VectorOrInput(name, index + 1) : frame.Get(name);
        var element = column.Elements[column.IsVector ? index : 0];
        frame.Suggest(element, example);
        return column.IsVector
            ? frame.With(Operation.Coalesce, element.Column, double.PositiveInfinity)
            : frame.Require(element).Column;
    }

    // A boundary is a piece of its own, since older releases may repeat it with other predictions.
    private static (double[] UpperBounds, double[][] Pieces) Pieces(double[] xs, double[] ys)
    {
        static double[] Flat(double level) => [0, 1, level, 0];
        var (bounds, pieces) = (new List<double>(), new List<double[]> { Flat(ys[0]) });
        foreach (var (at, x) in xs.Index().Where(each => each.Index + 1 == xs.Length || xs[each.Index + 1] > each.Item))
        {
            bounds.AddRange(Math.BitDecrement(x), x);
            pieces.Add(Flat(ys[Array.BinarySearch(xs, x)]));
            pieces.Add(at + 1 == xs.Length ? Flat(ys[at]) : [x, xs[at + 1] - x, ys[at], ys[at + 1] - ys[at]]);
        }

        return ([.. bounds], [.. pieces]);
    }
}

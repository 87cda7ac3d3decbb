using Serving.Formats.Spark.Storage;
using Serving.Inference.Steps;

namespace Serving.Formats.Spark.Features;

/// <summary>
/// Each keeps the arithmetic of the Spark that saved it, since a later split can see the last bit. Spark 3 turned
/// two divisions into multiplications.
/// </summary>
internal static class Scalers
{
    public static FrameColumn Standard(Frame frame, Transform transform) => ShiftAndScale(
        frame,
        transform,
        ("mean", transform.Stage.Flag("withMean") ?? false),
        ("std", transform.Stage.Flag("withStd") ?? true));

    public static FrameColumn Robust(Frame frame, Transform transform) => ShiftAndScale(
        frame,
        transform,
        ("median", transform.Stage.Flag("withCentering") ?? false),
        ("range", transform.Stage.Flag("withScaling") ?? true));

    public static FrameColumn MaxAbs(Frame frame, Transform transform)
    {
        var largest = Array.ConvertAll(transform.Stage.Data.Vector("maxAbs"), value => value == 0 ? 1 : value);
        return Map(frame, transform, largest, (column, index) => transform.Stage.Version.Major < 3
            ? frame.With(Operation.Divide, column, largest[index])
            : frame.With(Operation.Multiply, column, 1 / largest[index]));
    }

    public static FrameColumn MinMax(Frame frame, Transform transform)
    {
        var stage = transform.Stage;
        var (lows, highs) = (stage.Data.Vector("originalMin"), stage.Data.Vector("originalMax"));
        var (min, max) = (stage.Number("min") ?? 0, stage.Number("max") ?? 1);
        var isOld = stage.Version.Major < 3;
        var scaled = Map(frame, transform, lows, (column, index) =>
        {
            var range = highs[index] - lows[index];
            if (range == 0)
            {
                var middle = frame.Builder.Constant(isOld ? (0.5 * (max - min)) + min : (min + max) / 2);
                return frame.Apply(Operation.If, frame.Apply(Operation.IsMissing, column), column, middle);
            }

            column = frame.With(Operation.Subtract, column, lows[index]);
            column = isOld
                ? frame.With(Operation.Multiply, frame.With(Operation.Divide, column, range), max - min)
                : frame.With(Operation.Multiply, column, (max - min) / range);
            return frame.With(Operation.Add, column, min);
        });
        return scaled with { IsCompressed = !isOld, CompressedAs = null };
    }

    private static FrameColumn ShiftAndScale(
        Frame frame, Transform transform, (string Name, bool IsUsed) centre, (string Name, bool IsUsed) spread)
    {
        var (centres, spreads) = (transform.Stage.Data.Vector(centre.Name), transform.Stage.Data.Vector(spread.Name));
        var scaled = Map(frame, transform, centres, (column, index) =>
        {
            var factor = spreads[index] == 0 ? 0 : 1 / spreads[index];
            column = centre.IsUsed ? frame.With(Operation.Subtract, column, centres[index]) : column;
            return spread.IsUsed ? frame.With(Operation.Multiply, column, factor) : column;
        });
        return scaled with { IsCompressed = scaled.IsCompressed && !centre.IsUsed };
    }

    // Scaling leaves a sparse vector sparse.
    private static FrameColumn Map(Frame frame, Transform transform, double[] examples, Func<int, int, int> scale)
    {
        var elements = frame.Vector(transform.Input, examples.Length);
        foreach (var (element, example) in elements.Zip(examples))
        {
            frame.Suggest(element, example);
        }

        return frame.Get(transform.Input)
            .Computed(elements.Select((element, index) => element.Derive(scale(element.Column, index))));
    }
}

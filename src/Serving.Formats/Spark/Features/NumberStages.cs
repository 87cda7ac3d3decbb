using System.Text.Json;
using Serving.Common;
using Serving.Formats.Spark.Storage;
using Serving.Inference.Schema;
using Serving.Inference.Steps;

namespace Serving.Formats.Spark.Features;

/// <summary>The stages that turn one number into another.</summary>
internal static class NumberStages
{
    public static double Surrogate(Transform imputer) => imputer.Stage.Data.Number(imputer.Input);

    public static double Cast(double value, ColumnType? type) => type switch
    {
        ColumnType.Float => (float)value,
        ColumnType.Integer => Math.Truncate(value),
        _ => value,
    };

    public static FrameColumn Imputer(Frame frame, Transform transform)
    {
        var input = frame.Scalar(transform.Input);
        var surrogate = Cast(Surrogate(transform), input.Type);
        var column = frame.With(Operation.Coalesce, input.Column, surrogate);
        if (transform.Stage.Number("missingValue") is { } marker && !double.IsNaN(marker))
        {
            var isMarker = frame.With(Operation.Equal, column, marker);
            column = frame.Apply(Operation.If, isMarker, frame.Builder.Constant(surrogate), column);
        }

        if (transform.Stage.Version.Major >= 3 && input.Type is null && !double.IsInteger(surrogate))
        {
            frame.Notes.Add(
                "An Imputer fills in a fraction. Spark drops it where the column has an integer type, but does not " +
                $"save types, so here it is kept. Name any such column in {ImportFlag.Integers}.");
        }

        frame.Suggest(input, surrogate);
        return FrameColumn.Scalar(new Element(column) { Input = input.Input, Type = input.Type });
    }

    public static FrameColumn Binarizer(Frame frame, Transform transform)
    {
        var stage = transform.Stage;
        var thresholds = stage.List("thresholds", Stage.ToNumber);
        var threshold = thresholds.Length > 0 ? thresholds[transform.Position] : stage.Number("threshold") ?? 0;
        var input = frame.Get(transform.Input);
        if (input.IsVector && threshold < 0 && stage.Version.Major < 3)
        {
            throw SparkImporter.Unsupported(
                "Spark 2's Binarizer with a negative threshold, which treats sparse and dense vectors differently",
                "Fit it with Spark 3 or later.");
        }

        // NaN is not above any threshold. Nor is null from Spark 3 on; before, it stayed null.
        var passesNull = !input.IsVector && stage.Version.Major < 3;
        Element Binarize(Element element)
        {
            var isAbove = frame.Apply(Operation.Less, frame.Builder.Constant(threshold), element.Column);
            var binary = passesNull
                ? element.Derive(isAbove)
                : new Element(frame.With(Operation.Coalesce, isAbove, 0)) { Input = element.Input };
            return binary with { Categories = ClassIndices.Labels(2), IsBinary = true };
        }

        return new FrameColumn([.. input.Elements.Select(Binarize)], input.IsVector) { IsCompressed = true };
    }

    /// <summary>A bucket holds its lower bound, and the last one holds its upper bound too.</summary>
    public static FrameColumn Bucketizer(Frame frame, Transform transform)
    {
        var splits = Splits(transform);
        var input = frame.Scalar(transform.Input);
        input = transform.Stage.Text("handleInvalid") == "skip" ? frame.Require(input) : input;
        var value = WithOrderedZero(frame, input.Column, splits);
        if (double.IsFinite(splits[0]) || double.IsFinite(splits[^1]))
        {
            var isAbove = frame.Apply(Operation.Less, frame.Builder.Constant(splits[^1]), value);
            frame.Reject(
                frame.Apply(Operation.Or, frame.With(Operation.Less, value, splits[0]), isAbove),
                input,
                $"the value is outside the buckets, {CellText.Format(splits[0])} to {CellText.Format(splits[^1])}");
        }

        frame.Suggest(input, splits[splits.Length / 2], isNeeded: splits[0] > 0 || splits[^1] < 0);
        var reached = splits[..^1].Select(
            split => frame.Apply(Operation.LessOrEqual, frame.Builder.Constant(split), value));
        var count = splits.Length - 1;
        var column = frame.Affine(reached, [[.. Enumerable.Repeat(1.0, count)]], [-1])[0];
        var bucket = input.Derive(column) with { Categories = ClassIndices.Labels(count) };
        return FrameColumn.Scalar(transform.Stage.KeepsInvalid
            ? bucket with
            {
                Column = frame.With(Operation.Coalesce, column, count),
                ColumnWithNulls = column,
                MayBeMissing = false,
            }
            : bucket);
    }

    private static double[] Splits(Transform transform)
    {
        static double[] Read(JsonElement list) => [.. list.EnumerateArray().Select(Stage.ToNumber)];

        var splits = transform.Stage.Texts("inputCols").Length > 0
            ? transform.Stage.List("splitsArray", Read)[transform.Position]
            : transform.Stage.List("splits", Stage.ToNumber);
        Damage.Unless(
            splits.Length >= 2 && splits.Zip(splits.Skip(1)).All(pair => pair.First < pair.Second),
            "A Bucketizer's splits do not ascend.");
        return splits;
    }

    // Java's binary search puts -0.0 below 0.0.
    private static int WithOrderedZero(Frame frame, int column, double[] splits)
    {
        if (!splits[..^1].Any(split => split == 0 && double.IsPositive(split)))
        {
            return column;
        }

        var reciprocal = frame.Apply(Operation.Divide, frame.Builder.Constant(1), column);
        var isNegative = frame.With(Operation.Less, reciprocal, 0);
        return frame.Apply(Operation.If, isNegative, frame.With(Operation.Min, column, -double.Epsilon), column);
    }
}

using Serving.Inference.Schema;
using Serving.Inference.Steps;

namespace Serving.Formats.Spark.Features;

internal static class Indexers
{
    /// <summary>Spark's name for the category that <c>keep</c> adds.</summary>
    public const string Unknown = "__unknown";

    public static string[] Labels(Transform indexer) => indexer.Stage.Data.Has("labelsArray")
        ? [.. indexer.Stage.Data.Texts("labelsArray", depth: 1)[indexer.Position]]
        : [.. indexer.Stage.Data.Texts("labels")[0]];

    public static string[] Categories(Transform indexer) =>
        indexer.Stage.KeepsInvalid ? [.. Labels(indexer), Unknown] : Labels(indexer);

    /// <summary>Spark indexes a number or a boolean by its text.</summary>
    public static double ToNumber(string label) =>
        bool.TryParse(label, out var truth) ? Convert.ToDouble(truth)
        : CellText.TryParseNumber(label, out var number) ? number
        : double.NaN;

    public static FrameColumn StringIndexer(Frame frame, Transform transform)
    {
        var (labels, keeps) = (Labels(transform), transform.Stage.KeepsInvalid);
        var input = keeps ? frame.Scalar(transform.Input) : frame.Require(frame.Scalar(transform.Input));
        var column = input.Column;
        if (input.InputLabels?.SequenceEqual(labels) == true)
        {
            // The input's own rule deals with an unseen label.
            column = keeps ? frame.With(Operation.Coalesce, column, labels.Length) : column;
        }
        else
        {
            var positions = input.InputLabels?.Index().ToDictionary(label => label.Item, label => (double)label.Index);
            var keys = labels.Select(label => positions?[label] ?? NumberStages.Cast(ToNumber(label), input.Type));
            column = Index(frame, input, keys.Select((key, index) => (key, (double)index)), keeps);
        }

        return FrameColumn.Scalar(new Element(column) { Input = input.Input, Categories = Categories(transform) });
    }

    public static FrameColumn VectorIndexer(Frame frame, Transform transform)
    {
        var data = transform.Stage.Data;
        Element[] elements = [.. frame.Vector(transform.Input, data.Integer("numFeatures"))];
        var isSparse = IsSparse(frame, frame.Get(transform.Input));
        var keys = data.Numbers("categoryMaps.value.key", depth: 1);
        var indices = data.Numbers("categoryMaps.value.value", depth: 1);
        foreach (var (map, feature) in data.Integers("categoryMaps.key").Index())
        {
            var element = elements[feature];
            var input = transform.Stage.KeepsInvalid ? element : frame.Require(element);
            if (isSparse is { } condition && !keys[map].Contains(0))
            {
                // Spark visits only the stored elements of a sparse vector, so its zeros keep the index 0.
                var isSkipped = frame.Apply(Operation.And, condition, frame.With(Operation.Equal, input.Column, 0));
                var first = frame.Builder.Constant(keys[map][indices[map].AsSpan().IndexOf(0)]);
                frame.Suggest(input, keys[map][0], isNeeded: true);
                input = input.Derive(frame.Apply(Operation.If, isSkipped, first, input.Column));
            }

            elements[feature] = new(Index(frame, input, keys[map].Zip(indices[map]), transform.Stage.KeepsInvalid))
            {
                Input = element.Input,
                Name = element.Name,
                Categories = ClassIndices.Labels(keys[map].Count),
                IsBinary = keys[map].Count == 2,
            };
        }

        return FrameColumn.Vector(elements);
    }

    // The column of each value's index. Any other value gets the index after the last, or rejects its row.
    private static int Index(Frame frame, Element input, IEnumerable<(double Key, double Index)> map, bool keeps)
    {
        var all = map.ToList();
        var known = all.Where(entry => !double.IsNaN(entry.Key)).DistinctBy(entry => entry.Key).Order().ToList();
        var other = keeps ? all.Count : double.NaN;
        var lookup = new LookupStep(
            [input.Column], [.. known.Select(entry => entry.Key)], [.. known.Select(entry => entry.Index)]);
        var column = frame.Builder.Add(lookup with { Otherwise = other, WhenMissing = other })[0];
        if (!keeps)
        {
            frame.Reject(frame.Apply(Operation.IsMissing, column), input, "the model does not know this category");
        }

        frame.Suggest(input, known.FirstOrDefault().Key, isNeeded: true);
        return column;
    }

    // A compressed vector is sparse where 1.5 * (its non-zeros + 1) is less than its size.
    private static int? IsSparse(Frame frame, FrameColumn vector)
    {
        if (!vector.IsCompressed)
        {
            return null;
        }

        var elements = vector.CompressedAs ?? vector.Elements;
        var size = elements.Length;
        var zeros = elements.Select(
            element => frame.With(Operation.Coalesce, frame.With(Operation.Equal, element.Column, 0), 0));
        var cost = frame.Affine(zeros, [[.. Enumerable.Repeat(-1.5, size)]], [1.5 * (size + 1)])[0];
        return frame.With(Operation.Less, cost, size);
    }
}

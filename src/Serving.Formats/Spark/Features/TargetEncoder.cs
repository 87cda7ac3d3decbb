using Serving.Common;
using Serving.Inference.Steps;

namespace Serving.Formats.Spark.Features;

/// <summary>Replaces a category's index by its mean target, drawn towards the mean of all rows.</summary>
internal static class TargetEncoder
{
    // The keys under which Spark keeps the statistics of null, and of all rows.
    private const double Null = -1;
    private const double Unseen = int.MaxValue;

    public static FrameColumn Convert(Frame frame, Transform transform)
    {
        var (input, encodings) = (frame.Scalar(transform.Input), Encodings(transform));
        var otherwise = transform.Stage.KeepsInvalid ? encodings[Unseen] : double.NaN;
        var known = encodings.Where(entry => entry.Key is not (Null or Unseen)).OrderBy(entry => entry.Key).ToList();
        var lookup = new LookupStep(
            [input.ColumnWithNulls ?? input.Column],
            [.. known.Select(entry => entry.Key)],
            [.. known.Select(entry => entry.Value)])
        {
            Otherwise = otherwise,
            WhenMissing = encodings.GetValueOrDefault(Null, otherwise),
        };
        var column = frame.Builder.Add(lookup)[0];
        if (!transform.Stage.KeepsInvalid)
        {
            frame.Reject(frame.Apply(Operation.IsMissing, column), input, "the model does not know this category");
        }

        frame.Suggest(input, known.FirstOrDefault().Key, isNeeded: true);
        return FrameColumn.Scalar(new Element(column) { Input = input.Input });
    }

    // A binary target's statistic is a count of ones, and a continuous one's is a mean.
    private static Dictionary<double, double> Encodings(Transform transform)
    {
        var (stage, data) = (transform.Stage, transform.Stage.Data);
        var row = Array.FindIndex(data.Numbers("index"), index => index[0] == transform.Position);
        Damage.Unless(row >= 0, "A TargetEncoder lacks the statistics of a column.");
        var (categories, counts, stats) =
            (data.Numbers("categories")[row], data.Numbers("counts")[row], data.Numbers("stats")[row]);
        var all = categories.AsSpan().IndexOf(Unseen);
        Damage.Unless(
            all >= 0 && counts.Count == categories.Count && stats.Count == categories.Count,
            "A TargetEncoder's statistics do not fit its categories.");
        var (isBinary, smoothing) = (stage.Text("targetType") != "continuous", stage.Number("smoothing") ?? 0);
        double Mean(int at) => isBinary ? stats[at] / counts[at] : stats[at];
        double Blend(int at)
        {
            var weight = counts[at] / (counts[at] + smoothing);
            return (weight * Mean(at)) + ((1 - weight) * Mean(all));
        }

        return categories.Index().ToDictionary(category => category.Item, category => Blend(category.Index));
    }
}

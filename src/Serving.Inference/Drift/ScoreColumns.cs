using Serving.Inference.Columns;
using Serving.Inference.Schema;

namespace Serving.Inference.Drift;

/// <summary>
/// The results whose drift is tracked: each class's probability, or else the prediction. Neither depends on a
/// threshold or on the labels' names, so a reference stays true when those change.
/// </summary>
internal static class ScoreColumns
{
    private const int MostClasses = 20;

    public static InputField[] Of(ModelOutput output)
    {
        if (!TracksProbabilities(output))
        {
            var type = output.IsClassifier ? InputType.Category : InputType.Number;
            return [new InputField("prediction", type) { Categories = output.Labels }];
        }

        return [.. output.Labels.Select(label => new InputField($"probability({label})"))];
    }

    public static ReadOnlySpan<double> Values(Predictions predictions, int column) =>
        TracksProbabilities(predictions.Output) ? predictions.Probabilities(column) : predictions.Values;

    /// <summary>Of two classes, the negative one's probability would only repeat the other's.</summary>
    public static bool IsReported(ModelOutput output, int column) =>
        output.Probabilities.Length != 2 || column == output.PositiveClass;

    public static bool TracksProbabilities(ModelOutput output) => output.Probabilities.Length is > 0 and <= MostClasses;
}

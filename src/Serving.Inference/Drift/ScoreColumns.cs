using Serving.Inference.Schema;

namespace Serving.Inference.Drift;

/// <summary>
/// The results whose drift is tracked: of each output, each class's probability or else the prediction, and any score.
/// None depends on a threshold or on the labels' names, so a reference stays true when those change.
/// </summary>
internal static class ScoreColumns
{
    private const int MostClasses = 20;

    public static IEnumerable<OutputColumn> Of(ModelOutputs outputs) => outputs.Columns.Where(IsTracked);

    public static bool IsTracked(OutputColumn column) => column.Kind == OutputKind.Score
        || (column.Output.Probabilities.Length is > 0 and <= MostClasses ? !column.IsPrediction : column.IsPrediction);

    public static InputField FieldOf(OutputColumn column) =>
        new(column.Name, column.Labels.IsEmpty ? InputType.Number : InputType.Category) { Categories = column.Labels };

    /// <summary>Of two classes, the negative one's probability would only repeat the other's.</summary>
    public static bool IsReported(OutputColumn column) =>
        column is not { Kind: OutputKind.Probability, Output.Probabilities.Length: 2 }
        || column.Class == column.Output.PositiveClass;
}

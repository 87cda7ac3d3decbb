using System.Globalization;
using Serving.Common;
using Serving.Formats.Onnx.Messages;
using Serving.Formats.Onnx.Values;
using Serving.Inference;

namespace Serving.Formats.Onnx.Graph;

/// <summary>Finds the prediction and the probabilities among a graph's outputs.</summary>
internal static class GraphOutputs
{
    /// <summary>ML.NET and Spark pipelines output other columns too, beside results with known names.</summary>
    public static string[] Names(ModelProto file)
    {
        string[] names = [.. file.Graph.Output.Select(output => output.Name)];
        Damage.Unless(names.Length > 0, "Its graph has no output.");
        string? Named(string column) => names.LastOrDefault(name =>
            name.StartsWith(column, StringComparison.Ordinal)
            && (name[column.Length..] is ".output" or ".onnx" || name[column.Length..].All(char.IsAsciiDigit)));

        if (file.ProducerName == "ML.NET" && Named("Score") is { } score)
        {
            return Named("PredictedLabel") is { } label ? [label, Named("Probability") ?? score] : [score];
        }

        return file.ProducerName == "OnnxMLTools" && names.Contains("prediction")
            ? [.. names.Where(name => name is "prediction" or "probability")]
            : names;
    }

    public static ModelOutput Interpret(Tensor[] outputs, Columns columns)
    {
        var varying = outputs.Where(output => !output.Cells.All(cell => cell.IsConstant)).ToList();
        var labels = varying.FindAll(output =>
            output.Cells is [Choice] && (!output.Type.IsReal() || varying.Count > 1));
        var scores = varying.FindAll(output => output.Type.IsReal() && output.Cells is not [Choice]);
        return (labels, varying) switch
        {
            ([var label], _) => Classifier(label, scores, columns),
            (_, [{ Cells: [var value] }]) => ModelOutput.Regression(columns.Of(value)),
            (_, [{ IsMargin: false } only]) when only.Keys is not null || only.IsDistribution =>
                ModelOutput.Classification(
                    only.Keys is { } keys ? LabelsOf(keys.Cells, keys.Type) : ClassIndices.Labels(only.Cells.Length),
                    only.Cells.Select(columns.Of)),
            _ => throw new UnsupportedPartException(
                "outputs that are not one number or one class, as with several targets or a transformer alone"),
        };
    }

    private static ModelOutput Classifier(Tensor label, List<Tensor> scores, Columns columns)
    {
        var choice = (Choice)label.Cells[0];
        var labels = LabelsOf(choice.Options, label.Type);
        var probabilities = Probabilities(labels, scores, columns);
        if (probabilities.Length == 0)
        {
            columns.Notes.Add("The model gives no probabilities, so it answers with its class alone.");
        }

        return ModelOutput.Classification(labels, probabilities.Select(columns.Of)) with { Prediction = choice.Column };
    }

    // They come as one tensor, as one output for each class, or as that of the second class alone.
    private static Cell[] Probabilities(string[] labels, List<Tensor> scores, Columns columns)
    {
        scores.RemoveAll(score => score.IsMargin);
        if (scores.Exists(score => score.Keys is { } keys && !LabelsOf(keys.Cells, keys.Type).SequenceEqual(labels)))
        {
            throw new UnsupportedPartException("a ZipMap whose labels are not those of the predicted class");
        }

        Cell[] cells = [.. scores.SelectMany(score => score.Cells)];
        return cells switch
        {
            [var second] when labels.Length == 2 =>
                [new Arithmetic(columns, ElementType.Double).Subtract(1, second), second],
            _ when cells.Length == 0 || cells.Length == labels.Length => cells,
            _ => throw new UnsupportedPartException("outputs beside the class that are not its probabilities"),
        };
    }

    private static string[] LabelsOf(Cell[] constants, ElementType type) =>
    [
        .. constants.Select(cell => cell switch
        {
            Number number when type == ElementType.Bool => number.Value == 0 ? "false" : "true",
            Number number when type == ElementType.Float =>
                ((float)number.Value).ToString(CultureInfo.InvariantCulture),
            Number number => number.Value.ToString(CultureInfo.InvariantCulture),
            _ => ((Text)cell).Value,
        }),
    ];
}

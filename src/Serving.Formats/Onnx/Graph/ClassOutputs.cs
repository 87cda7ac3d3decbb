using System.Globalization;
using Serving.Formats.Onnx.Values;
using Serving.Inference;

namespace Serving.Formats.Onnx.Graph;

/// <summary>Pairs each predicted class with its probabilities.</summary>
internal sealed class ClassOutputs(Columns columns)
{
    /// <param name="labels">Tensors in which each cell is the class of one target.</param>
    /// <param name="scores">The graph's other real outputs, in order.</param>
    public ModelOutput[] Of(List<Tensor> labels, List<Tensor> scores)
    {
        var classes = labels.SelectMany(tensor => tensor.Cells, (tensor, cell) => ClassOf((Choice)cell, tensor.Type))
            .ToArray();
        var probabilities = Probabilities(classes, scores.FindAll(score => !score.IsMargin));
        if (probabilities[0].Length == 0)
        {
            columns.Notes.Add("The model gives no probabilities, so it answers with its class alone.");
        }

        return
        [
            .. classes.Zip(
                probabilities, (output, cells) => output with { Probabilities = [.. cells.Select(columns.Of)] }),
        ];
    }

    public static string[] LabelsOf(Cell[] constants, ElementType type) =>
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

    // Several options may have become one label, as when a sign is clipped at zero.
    public ModelOutput ClassOf(Choice choice, ElementType type)
    {
        var places = new OrderedDictionary<string, int>();
        Cell[] indices =
        [
            .. LabelsOf(choice.Options, type).Select(label =>
                (Cell)(places.TryGetValue(label, out var place) ? place : places[label] = places.Count)),
        ];
        var column = columns.Of(choice with { Options = indices });
        return ModelOutput.Classification(places.Keys, []) with { Prediction = column };
    }

    // They come as those of every class of each target in turn, or as that of each second class alone.
    private Cell[][] Probabilities(ModelOutput[] classes, List<Tensor> scores)
    {
        if (classes is [var only] && scores.Exists(score =>
            score.Keys is { } keys && !LabelsOf(keys.Cells, keys.Type).SequenceEqual(only.Labels)))
        {
            throw new UnsupportedPartException("a ZipMap whose labels are not those of the predicted class");
        }

        var cells = new Queue<Cell>(scores.SelectMany(score => score.Cells));
        var math = new Arithmetic(columns, ElementType.Double);
        return cells.Count switch
        {
            0 => [.. classes.Select(_ => Array.Empty<Cell>())],
            var count when count == classes.Length && classes.All(output => output.Labels.Length == 2) =>
                [.. cells.Select(second => new[] { math.Subtract(1, second), second })],
            var count when count == classes.Sum(output => output.Labels.Length) && AreByTarget(classes, scores) =>
                [.. classes.Select(output => output.Labels.Select(_ => cells.Dequeue()).ToArray())],
            _ => throw new UnsupportedPartException("outputs beside the class that are not its probabilities"),
        };
    }

    // A sequence has an item for each target, and so has the first axis of skl2onnx's tensor for a forest.
    private static bool AreByTarget(ModelOutput[] classes, List<Tensor> scores) => classes.Length == 1
        || scores is [{ IsSequence: true }]
        || (scores is [{ Shape: [var targets, 1, _] }] && targets == classes.Length)
        || scores.Select(score => score.Cells.Length).SequenceEqual(classes.Select(output => output.Labels.Length));
}

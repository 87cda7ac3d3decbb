using Serving.Common;
using Serving.Formats.Onnx.Messages;
using Serving.Formats.Onnx.Values;
using Serving.Inference;

namespace Serving.Formats.Onnx.Graph;

/// <summary>Finds the predictions and the probabilities among a graph's outputs.</summary>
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

    /// <param name="tensors">The values of <see cref="Names"/>.</param>
    public static ModelOutputs Interpret(ModelProto file, Tensor[] tensors, Columns columns)
    {
        var named = Names(file).Zip(tensors, (name, tensor) => (Name: name, Tensor: tensor))
            .Where(output => !output.Tensor.Cells.All(cell => cell.IsConstant)).ToList();
        var varying = named.ConvertAll(output => output.Tensor);
        var labels = varying.FindAll(output => output.AreClasses && (!output.Type.IsReal() || varying.Count > 1));
        var scores = varying.FindAll(output => output.Type.IsReal() && !output.AreClasses);
        var outputs = (labels, varying) switch
        {
            ([{ Cells: [Choice choice] } label], [_, { Cells: [var score] }]) when IsAnomalyDetector(named, choice) =>
                [new ClassOutputs(columns).ClassOf(choice, label.Type) with { Score = columns.Of(score) }],
            ([_, ..], _) => new ClassOutputs(columns).Of(labels, scores),
            (_, [{ Cells: [var value] }]) => [ModelOutput.Regression(columns.Of(value))],
            (_, [{ IsMargin: false } only]) when only.Keys is not null || only.IsDistribution =>
                [Distribution(only, columns)],
            _ => Values(varying, columns),
        };
        if (outputs.Length > 1 && !HasModel(file))
        {
            throw new UnsupportedPartException("a transformer alone, with several outputs and no model");
        }

        // Where each target has a tensor of its own, that names it.
        var names = named.FindAll(output => labels.Count == 0 || labels.Contains(output.Tensor));
        return new(outputs.Length > 1 && names.Count == outputs.Length
            ? outputs.Zip(names, (output, own) => output with { Target = own.Name })
            : outputs);
    }

    // As skl2onnx writes one. Its score is no probability.
    private static bool IsAnomalyDetector(List<(string Name, Tensor Tensor)> outputs, Choice label) =>
        outputs[1].Name == "scores" && label.Options is [Number { Value: 1 }, Number { Value: -1 }];

    private static ModelOutput Distribution(Tensor tensor, Columns columns) => ModelOutput.Classification(
        tensor.Keys is { } keys
            ? ClassOutputs.LabelsOf(keys.Cells, keys.Type)
            : ClassIndices.Labels(tensor.Cells.Length),
        tensor.Cells.Select(columns.Of));

    private static ModelOutput[] Values(List<Tensor> tensors, Columns columns) =>
        tensors.Count > 0 && tensors.All(tensor => tensor is { Keys: null, IsDistribution: false })
            ? [.. tensors.SelectMany(tensor => tensor.Cells, (_, cell) => ModelOutput.Regression(columns.Of(cell)))]
            : throw new UnsupportedPartException("outputs that are neither numbers nor classes with probabilities");

    private static bool HasModel(ModelProto file) => file.Graph.Node.Any(node =>
        node.OpType is "MatMul" or "Gemm" or "LinearRegressor" or "LinearClassifier"
        || node.OpType.StartsWith("TreeEnsemble", StringComparison.Ordinal));
}

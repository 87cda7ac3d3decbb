using Serving.Formats.Onnx.Messages;
using Serving.Formats.Onnx.Values;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats.Onnx.Graph;

/// <summary>MLflow answers with all of a graph's outputs, by name. This says which result each one is.</summary>
internal static class OutputResults
{
    /// <param name="tensors">The values of <see cref="GraphOutputs.Names"/>.</param>
    public static MlflowReply Describe(ModelProto file, Tensor[] tensors, ModelOutputs outputs)
    {
        var scores = Array.FindAll(tensors, IsProbability);
        var results = new List<Result>();
        foreach (var (name, tensor) in GraphOutputs.Names(file).Zip(tensors))
        {
            if ((outputs is [var only] ? Identify(tensor, scores, only) : Identify(tensor, outputs)) is { } result)
            {
                results.Add(result with { Name = name, IsColumn = tensor.Rank > 1 });
            }
        }

        List<string> leftOut =
            [.. file.Graph.Output.Select(value => value.Name).Except(results.Select(result => result.Name))];
        return new MlflowReply([.. results], ReplyLayout.AsRequested)
        {
            Shortfall = leftOut.Count == 0
                ? ""
                : $"MLflow would also give the graph's outputs {UserText.List(leftOut)}, which are not computed here.",
        };
    }

    private static bool IsProbability(Tensor tensor) =>
        tensor is { IsMargin: false, AreClasses: false } && tensor.Type.IsReal() && !IsConstant(tensor);

    private static bool IsConstant(Tensor tensor) => tensor.Cells.All(cell => cell.IsConstant);

    // A result holds a cell of every output, so a tensor that has only some of them is none.
    private static Result? Identify(Tensor tensor, ModelOutputs outputs) => tensor switch
    {
        _ when IsConstant(tensor) || tensor.Cells.Length != outputs.Count => null,
        _ when !outputs[0].IsClassifier => new(ResultKind.Prediction),
        { AreClasses: true } => new(tensor.Type == ElementType.String ? ResultKind.LabelText : ResultKind.Prediction),
        { Keys: null, IsSequence: false } when IsProbability(tensor) => new(ResultKind.Probability, 1),
        _ => null,
    };

    private static Result? Identify(Tensor tensor, Tensor[] scores, ModelOutput output) => tensor switch
    {
        _ when IsConstant(tensor) => null,
        _ when !output.IsClassifier => new(ResultKind.Prediction),
        { Cells: [Choice], Type: ElementType.String } => new(ResultKind.LabelText),
        { Cells: [Choice] } => new(ResultKind.Prediction),
        _ when !IsProbability(tensor) || output.Score is not null => null,
        _ when tensor.Cells.Length == output.Probabilities.Length =>
            new(tensor.Keys is null ? ResultKind.Probabilities : ResultKind.ProbabilitiesByLabel),
        { Cells.Length: 1 } when scores.Length == 1 => new(ResultKind.Probability, 1),
        { Cells.Length: 1 } when scores.Length == output.Probabilities.Length =>
            new(ResultKind.Probability, Array.IndexOf(scores, tensor)),
        _ => null,
    };
}

using System.Collections;
using System.Collections.Immutable;
using System.Globalization;
using Serving.Inference.Schema;

namespace Serving.Inference;

/// <summary>A model's one or more outputs, and the one place that knows which columns of results they make.</summary>
public sealed class ModelOutputs : IReadOnlyList<ModelOutput>
{
    private readonly ImmutableArray<ModelOutput> outputs;

    /// <summary>Where there are several, one with no <see cref="ModelOutput.Target"/> is named by its place.</summary>
    public ModelOutputs(params IEnumerable<ModelOutput> outputs)
    {
        ImmutableArray<ModelOutput> given = [.. outputs];
        InvalidModelException.ThrowUnless(!given.IsEmpty, "The model has no output.");
        this.outputs = given.Length == 1 ? given : [.. given.Select(Named)];
        var columns = this.outputs.SelectMany(ColumnsOf);
        Columns = [.. columns.Select((column, index) => column with { Index = index })];
        HaveProbabilities = Columns.Any(column => column.Kind == OutputKind.Probability);
    }

    public int Count => outputs.Length;

    /// <summary>Whether results are given under their outputs' names.</summary>
    public bool AreSeveral => outputs.Length > 1;

    public bool HaveProbabilities { get; }

    /// <summary>For each output in turn: its prediction, then any probabilities, then any score.</summary>
    public ImmutableArray<OutputColumn> Columns { get; }

    public ModelOutput this[int index] => outputs[index];

    /// <summary>What MLflow answers. Each of its results holds the cells of every output in turn.</summary>
    public MlflowReply MlflowReply => outputs[0].MlflowReply;

    public IReadOnlyList<string> Names => [.. outputs.Select(output => output.Target)];

    /// <summary>The column of the prediction of the output with this name.</summary>
    /// <exception cref="InvalidInputException">There is no such output.</exception>
    public OutputColumn PredictionOf(string name) =>
        Columns.FirstOrDefault(column => column.IsPrediction && column.Output.Target == name)
        ?? throw new InvalidInputException(
            $"The model has no output {UserText.Quote(name)}" +
            (AreSeveral ? $", only {UserText.List(Names)}." : ". It has only one, which needs no name."));

    public IEnumerator<ModelOutput> GetEnumerator() => ((IEnumerable<ModelOutput>)outputs).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>The same outputs, in a model whose columns have other numbers.</summary>
    public ModelOutputs Renumber(Func<int, int> numberOf) => new(outputs.Select(output => output.Renumber(numberOf)));

    internal void Validate(int columnCount)
    {
        foreach (var output in outputs)
        {
            output.Validate(columnCount);
        }

        InvalidModelException.ThrowUnless(
            Columns.DistinctBy(column => column.Name).Count() == Columns.Length,
            "Two of the model's outputs have the same name.");
        InvalidModelException.ThrowUnless(
            !AreSeveral || outputs.All(output => output.Score is null), "Only a model's sole output can have a score.");
        InvalidModelException.ThrowUnless(
            outputs.All(MlflowReply.Fits),
            "The model's reply to MLflow's callers needs a result that it does not give.");
    }

    private static ModelOutput Named(ModelOutput output, int index) =>
        output.Target is "" ? output with { Target = index.ToString(CultureInfo.InvariantCulture) } : output;

    private IEnumerable<OutputColumn> ColumnsOf(ModelOutput output)
    {
        var kind = output.IsClassifier ? OutputKind.Label : OutputKind.Value;
        yield return new(0, AreSeveral ? $"prediction({output.Target})" : "prediction", kind, output);
        foreach (var (index, label) in output.Labels.Take(output.Probabilities.Length).Index())
        {
            var name = AreSeveral ? $"probability({output.Target},{label})" : $"probability({label})";
            yield return new(0, name, OutputKind.Probability, output, index);
        }

        if (output.Score is not null)
        {
            yield return new(0, "score", OutputKind.Score, output);
        }
    }
}

using System.Collections.Immutable;
using Serving.Inference.Drift;
using Serving.Inference.Schema;
using Serving.Inference.Steps;
using Serving.Inference.Trees;

namespace Serving.Inference;

/// <summary>
/// Whatever was trained or imported: inputs, steps and outputs. The inputs are columns 0, 1, ..., and each step
/// appends its own columns and reads only earlier ones, so there can be no cycle. Immutable, and valid once built.
/// </summary>
public sealed class Model
{
    /// <exception cref="InvalidModelException">The parts do not fit together, or are too large.</exception>
    public Model(InputSchema schema, IEnumerable<ModelStep> steps, ModelOutput output, Reference? reference = null)
        : this(schema, steps, new ModelOutputs(output), reference)
    {
    }

    /// <exception cref="InvalidModelException">The parts do not fit together, or are too large.</exception>
    public Model(InputSchema schema, IEnumerable<ModelStep> steps, ModelOutputs outputs, Reference? reference = null)
    {
        Schema = schema;
        Steps = [.. steps];
        Outputs = outputs;
        Reference = reference;
        var trees = Steps.OfType<TreeEnsembleStep>().SelectMany(ensemble => ensemble.Trees);
        Limits.ModelNodes.RequireOfModel(trees.Sum(tree => (long)tree.Nodes.Length));
        ColumnCount = schema.Fields.Length;
        foreach (var step in Steps)
        {
            InvalidModelException.ThrowUnless(
                step.Inputs.All(column => (uint)column < ColumnCount),
                "A step of the model reads a column that no earlier step makes.");
            step.Validate();
            ModelLimits.Require((long)ColumnCount + step.OutputCount, ModelLimits.Columns, "columns");
            ColumnCount += step.OutputCount;
        }

        ModelLimits.Require(ColumnCount, ModelLimits.Columns, "columns");
        outputs.Validate(ColumnCount);
        reference?.Validate(schema, outputs);
    }

    public InputSchema Schema { get; }

    public ImmutableArray<ModelStep> Steps { get; }

    public ModelOutputs Outputs { get; }

    /// <summary>The first output, which for most models is the only one.</summary>
    public ModelOutput Output => Outputs[0];

    /// <summary>What its inputs and scores looked like in training, or in a file that it was given.</summary>
    public Reference? Reference { get; }

    public int ColumnCount { get; }

    public Model With(Reference reference) => new(Schema, Steps, Outputs, reference);

    /// <summary>The same model with another first output.</summary>
    public Model With(ModelOutput output) => With(new ModelOutputs(Outputs.Skip(1).Prepend(output)));

    public Model With(ModelOutputs outputs) => new(Schema, Steps, outputs, Reference);
}

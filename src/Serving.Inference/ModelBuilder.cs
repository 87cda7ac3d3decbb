using System.Collections.Immutable;
using Serving.Inference.Schema;
using Serving.Inference.Steps;

namespace Serving.Inference;

/// <summary>
/// Assembles a model for learners and importers. Inputs and steps may be added in any order, and each returns the
/// numbers by which later steps name its columns. Building renumbers them.
/// </summary>
public sealed class ModelBuilder
{
    private readonly List<(InputField Field, int Column)> inputs = [];
    private readonly List<(ModelStep Step, int FirstColumn)> steps = [];
    private readonly Dictionary<long, int> constants = [];
    private readonly Dictionary<(Operation, int, int, int), int> expressions = [];
    private int columnCount;

    /// <summary>See <see cref="InputSchema.IsPositional"/>.</summary>
    public bool IsPositional { get; set; }

    /// <summary>See <see cref="InputSchema.UnderscoresMatchSpaces"/>.</summary>
    public bool UnderscoresMatchSpaces { get; set; }

    /// <summary>Whether inputs that do not reach the output are left out of the schema.</summary>
    public bool DropsUnusedInputs { get; set; }

    public int AddInput(InputField field)
    {
        inputs.Add((field, columnCount));
        return columnCount++;
    }

    /// <summary>Adds a step and returns its output columns.</summary>
    public ImmutableArray<int> Add(ModelStep step)
    {
        InvalidModelException.ThrowUnless(
            step.Inputs.All(column => (uint)column < columnCount) && step.OutputCount >= 0,
            "A step of the model reads a column that does not exist.");
        ModelLimits.Require((long)columnCount + step.OutputCount, ModelLimits.Columns, "columns");
        steps.Add((step, columnCount));
        columnCount += step.OutputCount;
        return [.. Enumerable.Range(columnCount - step.OutputCount, step.OutputCount)];
    }

    /// <summary>A column that holds one value. Equal constants share a column.</summary>
    public int Constant(double value)
    {
        var bits = BitConverter.DoubleToInt64Bits(value);
        return constants.TryGetValue(bits, out var column) ? column : constants[bits] = Add(new ConstantStep(value))[0];
    }

    /// <summary>The column of an operation on other columns. Equal expressions share a column.</summary>
    public int Apply(Operation operation, params ReadOnlySpan<int> operands)
    {
        InvalidModelException.ThrowUnless(
            operands.Length == operation.OperandCount(), "An expression has the wrong number of operands.");
        var key = (operation, operands[0], operands[operands.Length / 2], operands[^1]);
        return expressions.TryGetValue(key, out var column)
            ? column
            : expressions[key] = Add(new ExpressionStep(operation, [.. operands]))[0];
    }

    /// <summary>The two probabilities of a binary classifier, from that of its second class.</summary>
    public ImmutableArray<int> WithComplement(int probability) =>
        [Apply(Operation.Subtract, Constant(1), probability), probability];

    /// <summary>Drops the steps that reach neither the output nor a check, and validates the rest.</summary>
    public Model Build(ModelOutput output) => Build(new ModelOutputs(output));

    /// <inheritdoc cref="Build(ModelOutput)"/>
    public Model Build(ModelOutputs outputs)
    {
        outputs.Validate(columnCount);
        var needed = new bool[columnCount];
        var keptSteps = FindNeededSteps(outputs, needed);
        var keptInputs = inputs.Where(input => needed[input.Column] || !DropsUnusedInputs).ToList();

        var renumbered = new int[columnCount];
        var keptColumns = keptInputs.Select(input => input.Column)
            .Concat(keptSteps.SelectMany(kept => Enumerable.Range(kept.FirstColumn, kept.Step.OutputCount)));
        foreach (var (number, column) in keptColumns.Index())
        {
            renumbered[column] = number;
        }

        ImmutableArray<int> Renumber(ImmutableArray<int> columns) => [.. columns.Select(column => renumbered[column])];
        return new Model(
            new InputSchema(keptInputs.Select(input => input.Field), IsPositional)
            {
                UnderscoresMatchSpaces = UnderscoresMatchSpaces,
            },
            keptSteps.Select(kept => kept.Step with { Inputs = Renumber(kept.Step.Inputs) }),
            outputs.Renumber(column => renumbered[column]));
    }

    private List<(ModelStep Step, int FirstColumn)> FindNeededSteps(ModelOutputs outputs, bool[] needed)
    {
        void MarkNeeded(IEnumerable<int> columns)
        {
            foreach (var column in columns)
            {
                needed[column] = true;
            }
        }

        MarkNeeded(outputs.SelectMany(output => output.Columns));
        var kept = new List<(ModelStep Step, int FirstColumn)>();
        foreach (var (step, firstColumn) in Enumerable.Reverse(steps))
        {
            if (step is CheckStep || needed.AsSpan(firstColumn, step.OutputCount).Contains(true))
            {
                MarkNeeded(step.Inputs);
                kept.Add((step, firstColumn));
            }
        }

        kept.Reverse();
        return kept;
    }
}

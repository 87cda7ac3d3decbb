using Serving.Inference.Steps;
using Serving.Inference.Trees;

namespace Serving.Inference.Explanations;

/// <summary>What can be told about each of a model's columns without a row: its step, its input, its value.</summary>
internal sealed class ColumnGraph
{
    private const int NoInput = -1;
    private const int SeveralInputs = -2;

    private readonly Facts[] columns;
    private readonly int inputCount;

    public ColumnGraph(Model model)
    {
        inputCount = model.Schema.Fields.Length;
        Combinations = new InputCombinations(inputCount);
        columns = new Facts[model.ColumnCount];
        var next = 0;
        for (; next < inputCount; next++)
        {
            columns[next] = new Facts(null, 0, Input: next, Player: next, IsPrepared: true, Value: 0, Same: next);
        }

        foreach (var step in model.Steps.Where(step => step.OutputCount > 0))
        {
            Add(step, next);
            next += step.OutputCount;
        }
    }

    public InputCombinations Combinations { get; }

    /// <summary>The step that makes a column, or null for an input, and which of its outputs the column is.</summary>
    public (ModelStep? Step, int Output) MakerOf(int column) => (columns[column].Step, columns[column].Output);

    public double? ValueOf(int column) => columns[column].Input == NoInput ? columns[column].Value : null;

    /// <summary>The input that a column depends on, if there is exactly one.</summary>
    public int? InputOf(int column) => columns[column].Input >= 0 ? columns[column].Input : null;

    /// <summary>The input or the combination that is credited with a split on a column, if there is one.</summary>
    public int? CreditOf(int column) => InputOf(column) ?? columns[column].Combination;

    /// <summary>Whether a column is one input, or its encoding, imputing or scaling, and no model's result.</summary>
    public bool IsPrepared(int column) => columns[column] is { IsPrepared: true, Input: >= 0 };

    /// <summary>
    /// The column that stands for this one as a feature of a tree. An importer may derive several columns from what
    /// was one feature in training, so that is the input; but each one-hot column was a feature of its own.
    /// </summary>
    public int PlayerOf(int column) => columns[column].Player;

    /// <summary>The earliest column that has the same value, to a float's precision, where this one has any.</summary>
    public int Unwrap(int column) => columns[column].Same;

    /// <summary>The expression that makes a column, if it has this operation.</summary>
    public ExpressionStep? Match(int column, Operation operation) =>
        columns[Unwrap(column)].Step is ExpressionStep step && step.Operation == operation ? step : null;

    private void Add(ModelStep step, int first)
    {
        Facts[] read = [.. step.Inputs.Select(column => columns[column]).Where(facts => facts.Input != NoInput)];
        var values = new double[step.OutputCount];
        if (read.Length == 0)
        {
            step.Evaluate([.. step.Inputs.Select(column => columns[column].Value)], values);
        }

        var input = read.Length == 0 ? NoInput
            : read.All(facts => facts.Input == read[0].Input) ? read[0].Input
            : SeveralInputs;
        var player = read.Length > 0 && read.All(facts => facts.Player == read[0].Player) ? read[0].Player : input;
        var combination = step is HashLookupStep ? CombinationOf(read) : null;
        player = combination is not { } number ? player : number < inputCount ? number : SeveralInputs - number;
        var isPrepared =
            step is not (LinearStep or LinkStep or TreeEnsembleStep) && read.All(facts => facts.IsPrepared);
        var wrapped = input == NoInput || (isPrepared && input >= 0) ? null : Wrapped(step);
        for (var output = 0; output < values.Length; output++)
        {
            var column = first + output;
            var same = wrapped is { } inner ? Unwrap(inner) : column;
            var own = step is OneHotStep ? column : player;
            columns[column] = new Facts(step, output, input, own, isPrepared, values[output], same, combination);
        }
    }

    // CatBoost credits a combination's categories, and not the conditions that divide it further.
    private int? CombinationOf(Facts[] read)
    {
        var inputs = read
            .Where(facts => facts.Step is not ExpressionStep { Operation: Operation.Less or Operation.Equal })
            .Select(facts => facts.Input).ToList();
        return inputs.Count > 0 && inputs.All(input => input >= 0) ? Combinations.NumberOf(inputs) : null;
    }

    // Importers round to floats, and blank a result where the model has none.
    private int? Wrapped(ModelStep step) => step switch
    {
        ExpressionStep { Operation: Operation.RoundToFloat } => step.Inputs[0],
        ExpressionStep { Operation: Operation.If } when ValueOf(step.Inputs[0]) is { } truth && !double.IsNaN(truth) =>
            step.Inputs[truth != 0 ? 1 : 2],
        ExpressionStep { Operation: Operation.If } when ValueOf(step.Inputs[1]) is double.NaN => step.Inputs[2],
        ExpressionStep { Operation: Operation.If } when ValueOf(step.Inputs[2]) is double.NaN => step.Inputs[1],
        _ => null,
    };

    private readonly record struct Facts(
        ModelStep? Step,
        int Output,
        int Input,
        int Player,
        bool IsPrepared,
        double Value,
        int Same,
        int? Combination = null);
}

using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Inference.Steps;
using Serving.Inference.Trees;

namespace Serving.Formats;

/// <summary>
/// Finds the inputs that were 32-bit floats in training, by the numbers that the model compares them with. A float, or
/// the mean of two, ends in many zero bits and yet takes many digits to write, as 0.27000001072883606 does.
/// </summary>
internal static class FloatEvidence
{
    private const long LowBits = (1L << 24) - 1;
    private const int ManyDigits = 14;

    // Importers have tiny constants of their own, such as LightGBM's bound for zero.
    private const double Smallest = 1e-30;

    /// <summary>An input that the model already rounds to a float is not among them.</summary>
    public static string[] Inputs(Model model)
    {
        var fields = model.Schema.Fields;
        List<int?> sources = [.. fields.Select((field, index) => field.Type == InputType.Number ? index : (int?)null)];
        var constants = new Dictionary<int, double>();
        var found = new SortedSet<int>();
        foreach (var step in model.Steps)
        {
            var evidence = Comparisons(step, constants).Where(pair => IsFromFloats(pair.Number));
            found.UnionWith(evidence.Select(pair => sources[pair.Column]).OfType<int>());
            if (step is ConstantStep constant)
            {
                constants[sources.Count] = constant.Value;
            }

            sources.AddRange(Enumerable.Repeat(PassedOn(step, sources), step.OutputCount));
        }

        return [.. found.Select(field => fields[field].Name)];
    }

    public static string Warning(IReadOnlyCollection<string> inputs) =>
        $"The model's numbers show that {UserText.List(inputs)} held 32-bit floats in training. " +
        "Text such as 0.27 is read as a double, which can fall on the other side of a threshold. " +
        $"If the library is given floats there, name those columns in {ImportFlag.Floats}.";

    private static int? PassedOn(ModelStep step, List<int?> sources) => step switch
    {
        ExpressionStep { Operation: Operation.Coalesce } => sources[step.Inputs[0]],
        ExpressionStep { Operation: Operation.If } => sources[step.Inputs[2]],
        _ => null,
    };

    private static IEnumerable<(int Column, double Number)> Comparisons(
        ModelStep step, Dictionary<int, double> constants) => step switch
        {
            TreeEnsembleStep ensemble => ensemble.Trees.SelectMany(tree => tree.Nodes).Where(node => !node.IsLeaf)
                .Select(node => (step.Inputs[node.Split.Feature], node.Split.Threshold)),
            LookupStep lookup => lookup.Keys.Select(key => (step.Inputs[0], key)),
            ExpressionStep => step.Inputs.Where(constants.ContainsKey)
                .SelectMany(_ => step.Inputs, (constant, column) => (column, constants[constant])),
            _ => [],
        };

    // LightGBM moves each threshold up to the next double.
    private static bool IsFromFloats(double number) =>
        IsShortInBits(number) || IsShortInBits(Math.BitDecrement(number));

    private static bool IsShortInBits(double number) =>
        (BitConverter.DoubleToInt64Bits(number) & LowBits) == 0 && Math.Abs(number) > Smallest
        && !double.IsInteger(number) && CellText.Format(number).TrimStart('-', '0', '.').Length >= ManyDigits;
}

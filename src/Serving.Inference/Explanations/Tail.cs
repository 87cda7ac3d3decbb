using System.Collections.Immutable;
using Serving.Inference.Steps;

namespace Serving.Inference.Explanations;

/// <summary>The last steps before a column, as a function of the columns that they read.</summary>
internal sealed class Tail(ColumnGraph graph, int result)
{
    // Far more than any link function has.
    private const int MostSteps = 64;

    private readonly List<int> computed = [];
    private readonly SortedSet<int> arguments = [graph.Unwrap(result)];

    /// <summary>The columns on which the result depends, constants apart.</summary>
    public IReadOnlyCollection<int> Arguments => arguments;

    /// <summary>Takes in the step that makes the latest argument, if that is an expression, lookup or link.</summary>
    public bool TryExtend()
    {
        var column = arguments.Max;
        if (computed.Count == MostSteps || graph.ValueOf(column) is not null
            || graph.MakerOf(column).Step is not (ExpressionStep or LookupStep or LinkStep))
        {
            return false;
        }

        computed.Insert(0, column);
        arguments.Remove(column);
        arguments.UnionWith(Reads(column).Select(graph.Unwrap).Where(read => graph.ValueOf(read) is null));
        return arguments.Count > 0;
    }

    public double Evaluate(Func<int, double> argument)
    {
        var values = new Dictionary<int, double>();
        double ValueOf(int column) =>
            graph.ValueOf(column) ?? (values.TryGetValue(column, out var value) ? value : argument(column));

        foreach (var column in computed)
        {
            var (step, output) = graph.MakerOf(column);
            double[] inputs = [.. Reads(column).Select(graph.Unwrap).Select(ValueOf)];
            var outputs = new double[step is LinkStep ? inputs.Length : 1];
            step!.Evaluate(inputs, outputs);
            values[column] = outputs[outputs.Length == 1 ? 0 : output];
        }

        return ValueOf(graph.Unwrap(result));
    }

    private ImmutableArray<int> Reads(int column) => graph.MakerOf(column) switch
    {
        (LinkStep { Link: Link.Logistic } link, var output) => [link.Inputs[output]],
        var (step, _) => step!.Inputs,
    };
}

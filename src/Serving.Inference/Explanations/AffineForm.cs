using Serving.Inference.Steps;
using Serving.Inference.Trees;

namespace Serving.Inference.Explanations;

/// <summary>A score as a constant plus weighted columns, each a prepared input or an ensemble's output.</summary>
internal sealed class AffineForm
{
    private readonly ColumnGraph graph;
    private readonly SortedDictionary<int, double> pending = new(Comparer<int>.Create((x, y) => y.CompareTo(x)));

    private AffineForm(ColumnGraph graph) => this.graph = graph;

    public double Constant { get; private set; }

    public List<(int Column, double Weight)> Inputs { get; } = [];

    /// <summary>The weight of each output of each ensemble, by the ensemble's first column.</summary>
    public SortedDictionary<int, double[]> Ensembles { get; } = [];

    /// <summary>Multiplies out a weighted sum of columns, or gives null if a step on the way is not affine.</summary>
    public static AffineForm? Of(ColumnGraph graph, IEnumerable<(int Column, double Weight)> sum)
    {
        var form = new AffineForm(graph);
        foreach (var (column, weight) in sum)
        {
            form.Add(column, weight);
        }

        // The latest column comes first, so that each has its whole weight when it is reached.
        while (form.pending.Count > 0)
        {
            var (column, weight) = form.pending.First();
            form.pending.Remove(column);
            if (weight != 0 && !(double.IsFinite(weight) && form.Expand(column, weight)))
            {
                return null;
            }
        }

        return double.IsFinite(form.Constant) ? form : null;
    }

    private void Add(int column, double weight)
    {
        column = graph.Unwrap(column);
        pending[column] = pending.GetValueOrDefault(column) + weight;
    }

    private bool Expand(int column, double weight)
    {
        var (step, output) = graph.MakerOf(column);
        if (graph.ValueOf(column) is { } value)
        {
            Constant += weight * value;
        }
        else if (graph.IsPrepared(column))
        {
            Inputs.Add((column, weight));
        }
        else if (step is TreeEnsembleStep ensemble)
        {
            Constant += weight * ensemble.BaseScores[output];
            Ensembles.TryAdd(column - output, new double[ensemble.OutputCount]);
            Ensembles[column - output][output] = weight;
        }
        else if (step is LinearStep linear)
        {
            Constant += weight * linear.Intercepts[output];
            foreach (var (index, input) in linear.Inputs.Index())
            {
                Add(input, weight * linear.Weights[(output * linear.Inputs.Length) + index]);
            }
        }
        else
        {
            var terms = step is ExpressionStep expression ? TermsOf(expression) : [];
            Array.ForEach(terms, term => Add(term.Column, weight * term.Weight));
            return terms.Length > 0;
        }

        return true;
    }

    private (int Column, double Weight)[] TermsOf(ExpressionStep step)
    {
        var (first, last) = (step.Inputs[0], step.Inputs[^1]);
        return step.Operation switch
        {
            Operation.Negate => [(first, -1)],
            Operation.Add => [(first, 1), (last, 1)],
            Operation.Subtract => [(first, 1), (last, -1)],
            Operation.Multiply when graph.ValueOf(first) is { } factor => [(last, factor)],
            Operation.Multiply when graph.ValueOf(last) is { } factor => [(first, factor)],
            Operation.Divide when graph.ValueOf(last) is { } divisor => [(first, 1 / divisor)],
            _ => [],
        };
    }
}

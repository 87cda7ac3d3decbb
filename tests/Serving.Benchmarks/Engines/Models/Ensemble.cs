using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Inference.Steps;
using Serving.Inference.Trees;

namespace Serving.Benchmarks.Engines.Models;

/// <summary>
/// What a peer scores: one of a model's tree ensembles, and the link that follows it. Its inputs are prepared before
/// the clock starts, so a peer does none of the work around the trees.
/// </summary>
/// <param name="Rows">The inputs, row-major.</param>
/// <param name="Expected">Our results, row-major.</param>
internal sealed record Ensemble(TreeEnsembleStep Step, Link? Link, float[] Rows, double[] Expected)
{
    public int Width => Step.Inputs.Length;

    public int Outputs => Step.OutputCount;

    public bool HasCategories => Step.Trees.Any(tree => tree.Nodes.Any(node => node.Split.IsCategorical));

    public static Ensemble[] AllOf(Workload workload) =>
    [
        .. workload.Model.Steps.Index()
            .Where(step => step.Item is TreeEnsembleStep)
            .Select(step => At(workload, step.Index)),
    ];

    /// <summary>The threshold that sends the same floats left.</summary>
    public static float FloatAtMost(double threshold) =>
        (float)threshold <= threshold ? (float)threshold : MathF.BitDecrement((float)threshold);

    /// <summary>The numbers that a tree's splits get when they alone are counted, in preorder.</summary>
    public static int SplitNumber(Tree tree, int node) => node - tree.Nodes[node].FirstLeaf;

    public static IEnumerable<(int Index, TreeNode Node)> SplitsOf(Tree tree) =>
        tree.Nodes.Index().Where(node => !node.Item.IsLeaf);

    /// <summary>A tree's leaves, with the base score added to those of the first tree for each output.</summary>
    public double[] LeavesOf(Tree tree)
    {
        var isFirst = tree == Step.Trees.First(other => other.FirstOutput == tree.FirstOutput);
        return [.. tree.LeafValues.Select(value => isFirst ? value + Step.BaseScores[tree.FirstOutput] : value)];
    }

    public ReadOnlySpan<float> Slice(int firstRow, int count) => Rows.AsSpan(firstRow * Width, count * Width);

    private static Ensemble At(Workload workload, int index)
    {
        var step = (TreeEnsembleStep)workload.Model.Steps[index];
        var sums = Enumerable.Range(workload.FirstColumnOf(index), step.OutputCount);
        var next = workload.Model.Steps.ElementAtOrDefault(index + 1) as LinkStep;
        var link = next?.Inputs.SequenceEqual(sums) == true ? next.Link : (Link?)null;
        var rows = Array.ConvertAll(workload.Evaluate(step.Inputs), value => (float)value);

        // A prepared input may cross a threshold when it is rounded to a float, so we score the same floats.
        var builder = new ModelBuilder();
        var inputs = step.Inputs.Select((_, input) => builder.AddInput(new InputField($"{input}")));
        var outputs = builder.Add(step with { Inputs = [.. inputs] });
        outputs = link is null ? outputs : builder.Add(new LinkStep(link.Value, outputs));
        var alone = workload with { Model = builder.Build(ModelOutput.Regression(outputs[0])), Rows = rows };
        return new Ensemble(step, link, rows, alone.Evaluate(outputs));
    }
}

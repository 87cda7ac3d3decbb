using Serving.Inference.Columns;
using Serving.Inference.Scoring;

namespace Serving.Inference.Explanations;

/// <summary>TreeSHAP for a score's trees, and for each of its terms the distance from the term's mean.</summary>
internal sealed class ExactAttribution : Attribution
{
    // Enough to share the work at each node, and few enough for a path to stay in the first cache.
    private const int UsualRows = 64;
    private const int MostPathCells = 1 << 20;

    private readonly Scorer scorer;
    private readonly AdditiveScore score;
    private readonly double[] termMeans;
    private readonly double baseValue;
    private readonly TreeSizes sizes;
    private readonly InputCombinations? combinations;

    /// <param name="columnMeans">The mean of each prepared column.</param>
    public ExactAttribution(Scorer scorer, AdditiveScore score, Lazy<double[]> columnMeans)
    {
        (this.scorer, this.score) = (scorer, score);
        termMeans = [.. score.Terms.Select(term => columnMeans.Value[term.Column])];
        baseValue = score.Constant + score.Trees.Sum(tree => tree.Mean)
            + score.Terms.Zip(termMeans, (term, mean) => term.Weight * mean).Sum();
        sizes = TreeSizes.Of(score.Trees);
        combinations = score.Trees.FirstOrDefault()?.Features.Combinations;
        MostRows = Math.Clamp(MostPathCells / sizes.Levels / sizes.Points, 1, Math.Min(UsualRows, scorer.BlockRows));
    }

    public override int MostRows { get; }

    public override void Explain(
        Batch batch, ReadOnlySpan<int> rows, Contributions results, CancellationToken cancellation)
    {
        var (inputs, stride) = (batch.Schema.Fields.Length, Block.StrideFor(rows.Length));
        using var cells = new Scratch<double>(scorer.Model.ColumnCount * stride);
        using var credits = new Scratch<double>((inputs + (combinations?.Count ?? 0)) * stride);
        credits.Span.Clear();
        var block = new Block(cells.Span, rows.Length);
        var contributions = new Block(credits.Span, rows.Length);
        Gather(batch, rows, block);
        scorer.RunSteps(block);
        AddTerms(block, contributions);
        AddTrees(block, contributions, cancellation);
        combinations?.Share(contributions);
        for (var index = 0; index < rows.Length; index++)
        {
            var row = results.Set(rows[index], baseValue, score.Score.Read(block, index));
            for (var input = 0; input < inputs; input++)
            {
                row[input] = contributions[input][index];
            }
        }
    }

    private static void Gather(Batch batch, ReadOnlySpan<int> rows, in Block block)
    {
        for (var input = 0; input < batch.Schema.Fields.Length; input++)
        {
            var values = batch.Column(input);
            for (var index = 0; index < rows.Length; index++)
            {
                block[input][index] = values[rows[index]];
            }
        }
    }

    private void AddTerms(in Block block, in Block contributions)
    {
        for (var index = 0; index < termMeans.Length; index++)
        {
            var term = score.Terms[index];
            var values = block[term.Column];
            var credits = contributions[term.Input];
            for (var row = 0; row < values.Length; row++)
            {
                credits[row] += term.Weight * (values[row] - termMeans[index]);
            }
        }
    }

    private void AddTrees(in Block block, in Block contributions, CancellationToken cancellation)
    {
        using var shap = new TreeShap(block, contributions, sizes);
        foreach (var tree in score.Trees)
        {
            cancellation.ThrowIfCancellationRequested();
            shap.Add(tree);
        }
    }
}

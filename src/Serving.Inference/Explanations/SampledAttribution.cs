using Serving.Inference.Columns;
using Serving.Inference.Scoring;

namespace Serving.Inference.Explanations;

/// <summary>
/// Estimates Shapley values by permutation sampling: an input's contribution is the mean change in the score as it
/// takes the row's value. The changes along each walk add up to the row's score less that of the walk's start.
/// </summary>
internal sealed class SampledAttribution(Scorer scorer, RawScore score, Walk[] walks) : Attribution
{
    // A walk's rows: its start, and one after each input.
    private readonly int length = scorer.Model.Schema.Fields.Length + 1;

    public override int MostRows => 1;

    public override void Explain(
        Batch batch, ReadOnlySpan<int> rows, Contributions results, CancellationToken cancellation)
    {
        var row = new double[length - 1];
        for (var input = 0; input < row.Length; input++)
        {
            row[input] = batch.Column(input)[rows[0]];
        }

        using var scores = new Scratch<double>(walks.Length * length);
        ScoreWalks(row, scores.Span, cancellation);
        var baseValue = 0.0;
        for (var walk = 0; walk < walks.Length; walk++)
        {
            baseValue += (scores.Span[walk * length] - baseValue) / (walk + 1);
        }

        var contributions = results.Set(rows[0], baseValue, scores.Span[^1]);
        contributions.Clear();
        for (var walk = 0; walk < walks.Length; walk++)
        {
            Credit(walks[walk], row, scores.Span.Slice(walk * length, length), contributions);
        }
    }

    private void ScoreWalks(double[] row, Span<double> scores, CancellationToken cancellation)
    {
        using var cells = new Scratch<double>(scorer.Model.ColumnCount * scorer.BlockRows);
        for (var first = 0; first < scores.Length; first += scorer.BlockRows)
        {
            cancellation.ThrowIfCancellationRequested();
            var block = new Block(cells.Span, Math.Min(scorer.BlockRows, scores.Length - first));
            for (var walk = first / length; walk * length < first + block.Rows; walk++)
            {
                Fill(block, walks[walk], row, (walk * length) - first);
            }

            scorer.RunSteps(block);
            for (var index = 0; index < block.Rows; index++)
            {
                scores[first + index] = score.Read(block, index);
            }
        }
    }

    // The walk starts at this row of the block, and may begin before the block or end after it.
    private void Fill(in Block block, Walk walk, double[] row, int start)
    {
        var (from, to) = (Math.Max(0, start), Math.Min(block.Rows, start + length));
        for (var step = 0; step < walk.Order.Length; step++)
        {
            var input = walk.Order[step];
            var change = Math.Clamp(start + step + 1, from, to);
            block[input][from..change].Fill(walk.Start[input]);
            block[input][change..to].Fill(row[input]);
        }
    }

    // The model may have no result for a mixture of two rows. The inputs that change across such a gap share alike.
    private void Credit(Walk walk, double[] row, ReadOnlySpan<double> scores, Span<double> contributions)
    {
        var (last, changed) = (0, 0);
        for (var step = 1; step < scores.Length; step++)
        {
            changed += Changes(walk.Order[step - 1]) ? 1 : 0;
            if (!double.IsFinite(scores[step]))
            {
                continue;
            }

            foreach (var input in walk.Order.AsSpan(last..step))
            {
                contributions[input] += Changes(input) ? (scores[step] - scores[last]) / changed / walks.Length : 0;
            }

            (last, changed) = (step, 0);
        }

        bool Changes(int input) =>
            BitConverter.DoubleToInt64Bits(walk.Start[input]) != BitConverter.DoubleToInt64Bits(row[input]);
    }
}

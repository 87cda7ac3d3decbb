using Serving.Benchmarks.Engines.Models;
using Serving.Inference.Columns;
using Serving.Inference.Scoring;

namespace Serving.Benchmarks.Engines.Contenders;

/// <summary>The whole model: from the caller's row-major floats to probabilities.</summary>
internal sealed class ServingContender(Workload workload, double[] expected, int threads) : LocalContender(expected)
{
    private readonly Scorer scorer = new(workload.Model, new ScorerOptions { MaxThreads = threads });
    private Batch batch = new(workload.Model.Schema);

    public override void Dispose() => batch.Dispose();

    protected override void Score(int firstRow, int count, Span<double> copy)
    {
        using var predictions = workload.TakesOnlyNumbers
            ? scorer.Score(workload.Rows.AsMemory(firstRow * workload.Width, count * workload.Width))
            : ScoreBatch(firstRow, count);
        for (var index = 0; index < copy.Length; index++)
        {
            var (row, output) = Math.DivRem(index, Outputs);
            copy[index] = predictions.Output.IsClassifier
                ? predictions.Probabilities(output)[row]
                : predictions.Values[row];
        }
    }

    private Predictions ScoreBatch(int firstRow, int count)
    {
        if (batch.RowCount != count)
        {
            batch.Dispose();
            batch = new Batch(workload.Model.Schema, count);
        }

        workload.Fill(batch, firstRow, count);
        return scorer.Score(batch);
    }
}

using Serving.Inference.Columns;
using Serving.Inference.Explanations;
using Serving.Inference.Scoring;

namespace Serving.Tests;

internal sealed record ExplainedRow(string? Class, double Base, double Score, double[] Contributions);

internal static class ExplainedRows
{
    /// <summary>Explains a batch. Each row must add up to a score from which its prediction follows.</summary>
    /// <returns>Null for a row with no explanation.</returns>
    public static ExplainedRow?[] Of(Scorer scorer, Batch batch)
    {
        using var predictions = scorer.Score(batch);
        using var found = scorer.Explainer.Explain(batch, predictions);
        var rows = new ExplainedRow?[batch.RowCount];
        foreach (var row in Enumerable.Range(0, batch.RowCount).Where(found.Explains))
        {
            var explained = rows[row] = new(found.Class(row), found.Base(row), found.Score(row), [.. found[row]]);
            var size = 1 + Math.Abs(explained.Base) + explained.Contributions.Sum(Math.Abs);
            Assert.Equal(explained.Score, explained.Base + explained.Contributions.Sum(), 1e-5 * size);
            RequireResult(found.Method, explained, predictions, row);
        }

        Assert.Equal(predictions.ErrorCount + found.UnexplainedCount, rows.Count(row => row is null));
        return rows;
    }

    private static void RequireResult(ExplanationMethod method, ExplainedRow row, Predictions predictions, int index)
    {
        var output = predictions.Output;
        var label = output.Labels.Length switch
        {
            0 => null,
            <= 2 => output.Labels[output.PositiveClass],
            _ => predictions.Label(index),
        };
        Assert.Equal(label, row.Class);
        var result = label is null ? predictions.Values[index]
            : output.Probabilities.IsEmpty ? (predictions.Label(index) == label ? 1 : 0)
            : predictions.Probabilities(output.Labels.IndexOf(label))[index];
        double? implied = method.Scale switch
        {
            "prediction" or "probability" => row.Score,
            "log-odds" => 1 / (1 + Math.Exp(-row.Score)),
            "log of the prediction" => Math.Exp(row.Score),
            "inverse of the prediction" => 1 / row.Score,
            _ => null,
        };
        Assert.Equal(result, implied ?? result, 1e-6 * (1 + Math.Abs(result)));
    }
}

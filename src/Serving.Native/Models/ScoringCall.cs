using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Explanations;
using Serving.Inference.Scoring;
using Serving.Native.Arrow;
using Serving.Native.Interface;
using Serving.Tables.Json;

namespace Serving.Native.Models;

/// <summary>Scores one call's rows, and gathers its results. A table goes by in parts that fit the cache.</summary>
internal sealed class ScoringCall(Scorer scorer, Explainer? explainer, bool keepsBadRows) : IPartScorer, IDisposable
{
    // So that starting the threads costs little.
    private const int BlocksForEachThread = 8;

    private readonly Batch batch = new(scorer.Model.Schema);
    private readonly List<string> errors = [];
    private long unexplained;

    public ResultMatrix Results { get; } =
        new(scorer.Model.Outputs.Columns.Length + (explainer is null ? 0 : scorer.Model.Schema.Fields.Length + 2));

    public ExplanationMethod? Method => explainer?.Method;

    /// <summary>One for each row that has no prediction, in order.</summary>
    public IReadOnlyList<string> Errors => errors;

    public IReadOnlyList<string> Warnings => Method is null
        ? batch.Warnings
        : [.. batch.Warnings, .. Contributions.Warnings(unexplained), .. new[] { Method.Warning }.OfType<string>()];

    public int RowsInAPart => (int)Math.Clamp(
        Limits.BatchValues.Value / (batch.Schema.Fields.Length + Results.Width + 1),
        1,
        Block.MostRows * (scorer.MaxThreads == 1 ? 1 : scorer.MaxThreads * BlocksForEachThread));

    public void Score(ArrowStream rows)
    {
        ArrowReader.Read(rows, batch, this);
        ScoreBatch();
    }

    public void Score(ReadOnlySpan<byte> json)
    {
        JsonBatchReader.Read(json, batch);
        ScoreBatch();
    }

    public void Dispose()
    {
        batch.Dispose();
        Results.Dispose();
    }

    // Only a batch gives warnings, and numbers its errors within the whole input.
    public bool TryScoreMatrix(ReadOnlyMemory<float> matrix)
    {
        if (explainer is not null || !scorer.TakesOnlyNumbers || InfiniteValues.IndexIn(matrix.Span) >= 0)
        {
            return false;
        }

        using var predictions = scorer.Score(matrix);
        if (predictions.ErrorCount > 0)
        {
            return false;
        }

        Write(predictions, Results.AddRows(predictions.RowCount));
        batch.SkipRows(predictions.RowCount);
        return true;
    }

    public void ScoreBatch()
    {
        using var predictions = scorer.Score(batch);
        if (!keepsBadRows)
        {
            predictions.ThrowIfAnyRowFailed();
        }

        var cells = Results.AddRows(batch.RowCount);
        Write(predictions, cells);
        if (explainer is not null)
        {
            using var contributions = explainer.Explain(batch, predictions);
            Write(contributions, cells);
        }

        batch.StartNextRows();
    }

    private void Write(Predictions predictions, Span<double> cells)
    {
        var width = Results.Width;
        foreach (var column in predictions.Outputs.Columns)
        {
            var values = predictions[column];
            for (var row = 0; row < values.Length; row++)
            {
                cells[(row * width) + column.Index] = values[row];
            }
        }

        if (predictions.ErrorCount > 0)
        {
            var failed = Enumerable.Range(0, predictions.RowCount).Select(predictions.Error).OfType<RowError>();
            errors.AddRange(failed.Select(error => error.Message));
        }
    }

    private void Write(Contributions contributions, Span<double> cells)
    {
        unexplained += contributions.UnexplainedCount;
        for (var row = 0; row < contributions.RowCount; row++)
        {
            var rest = cells.Slice(row * Results.Width, Results.Width)[scorer.Model.Outputs.Columns.Length..];
            contributions[row].CopyTo(rest);
            (rest[^2], rest[^1]) = (contributions.Base(row), contributions.Score(row));
        }
    }
}

using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Drift;
using Serving.Inference.Schema;
using Serving.Inference.Scoring;
using Serving.Tables;
using Serving.Tables.Json;

namespace Serving.Lifecycle.Versions;

/// <summary>Makes a model's reference for drift from a file of typical rows.</summary>
public static class ReferenceData
{
    private const int FewestRows = 50;

    /// <summary>Null unless the JSON holds enough rows, all of which the model can score.</summary>
    public static Reference? OfExample(ReadOnlySpan<byte> json, Model model)
    {
        try
        {
            using var rows = new Batch(model.Schema);
            JsonBatchReader.Read(json, rows);
            using var predictions = rows.RowCount < FewestRows ? null : new Scorer(model).Score(rows);
            return predictions is { ErrorCount: 0 } ? Reference.Of(rows, predictions) : null;
        }
        catch (InvalidInputException)
        {
            return null;
        }
    }

    /// <param name="reader">Bound to the scorer's schema.</param>
    /// <exception cref="InvalidInputException">The rows are too few, or the model cannot score one.</exception>
    public static (Reference Reference, IReadOnlyList<string> Warnings) Read(
        BatchReader reader, Scorer scorer, CancellationToken cancellation)
    {
        using var rows = new Batch(scorer.Model.Schema);
        reader.Read(rows, int.MaxValue);
        if (rows.RowCount < FewestRows)
        {
            throw new InvalidInputException(
                $"The reference has {UserText.Count(rows.RowCount, "row")}. Give at least {FewestRows}, and better " +
                "a few thousand.");
        }

        using var predictions = scorer.Score(rows, cancellation);
        predictions.ThrowIfAnyRowFailed();
        return (Reference.Of(rows, predictions), rows.Warnings);
    }
}

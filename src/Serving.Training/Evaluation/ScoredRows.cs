using System.Collections.Immutable;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Inference.Scoring;
using Serving.Tables;
using Serving.Training.Data;

namespace Serving.Training.Evaluation;

/// <summary>What a model predicted for some rows, beside the truth. Classes are given by index.</summary>
/// <param name="Probabilities">A column for each class; none for a regression.</param>
internal sealed record ScoredRows(double[] Truth, double[] Predicted, double[][] Probabilities, int PositiveClass)
{
    /// <summary>Scores rows of a table as a caller would send them: raw, with categories as text.</summary>
    /// <param name="features">The column of each of the model's inputs.</param>
    public static ScoredRows Score(
        Scorer scorer, ImmutableArray<TableColumn> features, Target target, int[] rows, CancellationToken cancellation)
    {
        using var batch = new Batch(scorer.Model.Schema, rows.Length);
        batch.AddRows(rows.Length);
        foreach (var (field, feature) in features.Index())
        {
            Fill(batch, field, feature, rows);
        }

        return Score(scorer, batch, Dataset.Pick(target.Values, rows), cancellation);
    }

    public static ScoredRows Score(
        Model model, Batch batch, double[] truth, int maxThreads, CancellationToken cancellation) =>
        Score(new Scorer(model, new ScorerOptions { MaxThreads = maxThreads }), batch, truth, cancellation);

    public static ScoredRows Score(Scorer scorer, Batch batch, double[] truth, CancellationToken cancellation)
    {
        var model = scorer.Model;
        using var predictions = scorer.Score(batch, cancellation);
        predictions.ThrowIfAnyRowFailed();
        var probabilities = model.Output.Labels.Select((_, label) => predictions.Probabilities(label).ToArray());
        return new ScoredRows(truth, predictions.Values.ToArray(), [.. probabilities], model.Output.PositiveClass);
    }

    /// <summary>What a model of two classes would have predicted with this threshold.</summary>
    public ScoredRows DecidedAt(double threshold) => this with
    {
        Predicted = Array.ConvertAll(
            Probabilities[PositiveClass], double (chance) => chance >= threshold ? PositiveClass : 1 - PositiveClass),
    };

    public static void Fill(Batch batch, int field, TableColumn feature, int[] rows)
    {
        var values = Dataset.Pick(feature.Values.AsSpan(), rows);
        if (feature.Type != InputType.Category)
        {
            batch.SetNumbers(field, values);
            return;
        }

        for (var row = 0; row < values.Length; row++)
        {
            if (!double.IsNaN(values[row]))
            {
                batch.SetText(row, field, feature.Categories[(int)values[row]]);
            }
        }
    }
}

using System.Collections.Immutable;
using Serving.Inference.Columns;
using Serving.Inference.Scoring;
using Serving.Training.Data;

namespace Serving.Training.Evaluation;

/// <param name="Loss">How much the log loss or RMSE of held-out rows rises when the column is shuffled.</param>
public sealed record ColumnImportance(string Column, double Loss);

/// <summary>Permutation importance, which means the same for every algorithm.</summary>
internal static class Importance
{
    // Each column costs a scoring of the rows, so a wide table gets fewer.
    private const int MostScoredRows = 100_000;
    private const int FewestRows = 100;

    /// <summary>The most important first.</summary>
    public static ImmutableArray<ColumnImportance> Measure(Problem problem, Scorer scorer)
    {
        var model = scorer.Model;
        var (sample, fields) = (problem.Samples[1], model.Schema.Fields);
        var random = new SeededRandom(problem.Options.Seed);
        int[] rows = [.. sample.Rows];
        random.Shuffle(rows);
        rows = [.. rows.Take(Math.Max(FewestRows, MostScoredRows / fields.Length))];
        int[] shuffled = [.. rows];
        random.Shuffle(shuffled);

        var truth = Dataset.Pick(sample.Target.Values, rows);
        double LossWithShuffled(int? shuffledField)
        {
            using var batch = new Batch(model.Schema, rows.Length);
            batch.AddRows(rows.Length);
            foreach (var (field, feature) in sample.Features.Index())
            {
                ScoredRows.Fill(batch, field, feature, field == shuffledField ? shuffled : rows);
            }

            var scored = ScoredRows.Score(scorer, batch, truth, problem.Cancellation);
            return new SplitResult(sample.Name, scored)[model.Output.IsClassifier ? "log_loss" : "rmse"];
        }

        var baseline = LossWithShuffled(null);
        return
        [
            .. fields.Select((field, index) => new ColumnImportance(field.Name, LossWithShuffled(index) - baseline))
                .OrderByDescending(importance => importance.Loss),
        ];
    }
}

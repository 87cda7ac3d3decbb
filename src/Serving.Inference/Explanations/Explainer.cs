using Serving.Inference.Columns;
using Serving.Inference.Scoring;

namespace Serving.Inference.Explanations;

/// <summary>
/// Says how much each input moved a prediction: exactly where the raw score is a sum of trees and linear terms, and
/// otherwise by sampling. A row gets the same bits whatever its batch, position or thread. Share it between threads.
/// </summary>
public sealed class Explainer
{
    private readonly Scorer scorer;
    private readonly OutputColumn prediction;

    // One for each class where the predicted class is explained, and otherwise just one.
    private readonly Attribution[] attributions;

    internal Explainer(Scorer scorer, OutputColumn prediction)
    {
        (this.scorer, this.prediction) = (scorer, prediction);
        Output = prediction.Output.Score is { } anomaly
            ? new() { Target = prediction.Output.Target, Prediction = anomaly, Score = anomaly }
            : prediction.Output;
        var (model, output) = (scorer.Model, Output);
        int[] classes = ExplainsPredictedClass ? [.. Enumerable.Range(0, output.Labels.Length)] : [PositiveClass];
        var background = new Background(scorer);
        var source = background.HasReference ? ExplanationMethod.Reference : ExplanationMethod.Example;
        if (Decompose(model, output, classes) is { } scores)
        {
            var means = new Lazy<double[]>(background.PreparedMeans);
            attributions = [.. scores.Select(score => new ExactAttribution(scorer, score, means))];
            var hasTrees = scores.Any(score => score.Trees.Length > 0);
            Method = new ExplanationMethod(
                hasTrees ? ExplanationMethod.TreeShap : ExplanationMethod.Linear,
                scores[0].Scale,
                hasTrees && !means.IsValueCreated ? ExplanationMethod.TreeWeights : source);
        }
        else
        {
            var walks = Walk.Draw(background, model.Schema.Fields.Length);
            attributions =
                [.. classes.Select(index => new SampledAttribution(scorer, RawScore.ResultOf(output, index), walks))];
            Method = new ExplanationMethod(ExplanationMethod.Sampling, Scales.OfResult(output), source);
        }
    }

    public ExplanationMethod Method { get; }

    /// <summary>What is explained. Of an anomaly detector, that is its score, as if it were a regression.</summary>
    public ModelOutput Output { get; }

    /// <summary>True for more than two classes. Of two, the positive class is explained in every row.</summary>
    public bool ExplainsPredictedClass => Output.Labels.Length > 2;

    private int PositiveClass => Output.PositiveClass;

    /// <summary>Explains every row that has a prediction.</summary>
    /// <param name="predictions">What this model's scorer gave for the batch.</param>
    public Contributions Explain(Batch batch, Predictions predictions, CancellationToken cancellation = default)
    {
        if (batch.Schema != scorer.Model.Schema || predictions.RowCount != batch.RowCount)
        {
            throw new ArgumentException("The batch is another model's, or the predictions another's.", nameof(batch));
        }

        var parts = Enumerable.Range(0, batch.RowCount)
            .Where(row => !double.IsNaN(predictions[prediction][row]))
            .GroupBy(row => ExplainsPredictedClass ? (int)predictions[prediction][row] : 0)
            .SelectMany(rows => rows.Chunk(attributions[rows.Key].MostRows), (rows, part) => (rows.Key, Rows: part))
            .ToList();
        var results = new Contributions(scorer.Model.Schema, Output, Method, batch.RowCount);
        scorer.Spread(
            parts.Count,
            part => attributions[parts[part].Key].Explain(batch, parts[part].Rows, results, cancellation),
            cancellation);
        foreach (var (key, rows) in parts)
        {
            var classIndex = ExplainsPredictedClass ? key : PositiveClass;
            Array.ForEach(rows, row => results.Complete(row, classIndex));
        }

        return results;
    }

    // One reply names one method and scale, so every class must have them.
    private static List<AdditiveScore>? Decompose(Model model, ModelOutput output, int[] classes)
    {
        var decomposition = new Decomposition(model, output);
        var scores = classes.Select(decomposition.Find).TakeWhile(score => score is not null).OfType<AdditiveScore>()
            .ToList();
        return scores.Count == classes.Length && scores.All(score => score.Scale == scores[0].Scale) ? scores : null;
    }
}

using System.Text;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Engines;
using Serving.Inference.Files;
using Serving.Inference.Scoring;
using Serving.Tables.Csv;

namespace Serving.Formats.Tests;

/// <param name="Value">A regression's prediction, or NaN.</param>
internal sealed record ScoredRow(double Value, string? Label, Dictionary<string, double> Probabilities, string? Error);

/// <summary>Scores CSV text with a model as it would be served: after a round trip through our file.</summary>
internal static class Scores
{
    /// <summary>Also requires every engine to give the plain evaluator's bits.</summary>
    public static ScoredRow[] Of(Model model, string csv)
    {
        using var predictions = Predict(model, csv);
        return [.. Enumerable.Range(0, predictions.RowCount).Select(row => RowOf(predictions, row))];
    }

    /// <summary>Every column of results for the first row, in which a label is its index.</summary>
    public static double[] Row(Model model, string csv)
    {
        using var predictions = Predict(model, csv);
        return [.. predictions.Outputs.Columns.Select(column => predictions[column][0])];
    }

    public static Predictions OfEveryEngine(Model model, Batch batch)
    {
        var plain = PlainEvaluator.Score(model, batch);
        foreach (var engine in Enum.GetValues<TreeEngineKind>())
        {
            using var fast = new Scorer(model, new ScorerOptions { Engine = engine }).Score(batch);
            Assert.Equal(Cells(plain), Cells(fast));
        }

        return plain;
    }

    public static double[] Values(Model model, string csv) => [.. Of(model, csv).Select(row => row.Value)];

    private static Predictions Predict(Model model, string csv)
    {
        model = ModelFile.Read(ModelFile.Write(model));
        using var batch = new Batch(model.Schema);
        CsvBatchReader.ReadAll(new MemoryStream(Encoding.UTF8.GetBytes(csv)), batch);
        return OfEveryEngine(model, batch);
    }

    private static ScoredRow RowOf(Predictions predictions, int row)
    {
        var output = predictions.Output;
        var error = predictions.Error(row)?.Message;
        return new ScoredRow(
            output.IsClassifier ? double.NaN : predictions.Values[row],
            output.IsClassifier && error is null ? predictions.Label(row) : null,
            Enumerable.Range(0, output.Probabilities.Length)
                .ToDictionary(index => output.Labels[index], index => predictions.Probabilities(index)[row]),
            error);
    }

    private static long[] Cells(Predictions predictions) =>
    [
        .. predictions.Outputs.Columns.SelectMany(column => predictions[column].ToArray())
            .Select(BitConverter.DoubleToInt64Bits),
    ];
}

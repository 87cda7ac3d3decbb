using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Inference.Scoring;

namespace Serving.Benchmarks.Engines.Contenders;

/// <summary>A binary classifier on one thread, from what a data frame holds: columns of doubles and of texts.</summary>
internal sealed class RawRowsContender : LocalContender
{
    private readonly Scorer scorer;
    private readonly string[][] texts;
    private readonly double[]?[] numbers;

    /// <param name="lines">A header and rows, with commas between their cells and no quotes.</param>
    public RawRowsContender(Model model, string[] lines, double[] expected)
        : base(expected)
    {
        scorer = new Scorer(model, new ScorerOptions { MaxThreads = 1 });
        var cells = Array.ConvertAll(lines, line => line.Split(','));
        var fields = model.Schema.Fields;

        // In a data frame that pandas has read, equal texts are one object too.
        texts = [.. fields.Select(field => Array.IndexOf(cells[0], field.Name))
            .Select(column => Array.ConvertAll(cells[1..], row => string.Intern(row[column])))];
        numbers = [.. fields.Zip(texts, (field, column) =>
            field.Type == InputType.Category ? null : Array.ConvertAll(column, text => double.Parse(text, null)))];
    }

    public override void Dispose()
    {
    }

    protected override void Score(int firstRow, int count, Span<double> copy)
    {
        using var batch = new Batch(scorer.Model.Schema, count);
        batch.AddRows(count);
        for (var field = 0; field < texts.Length; field++)
        {
            Fill(batch, field, firstRow);
        }

        using var predictions = scorer.Score(batch);
        predictions.Probabilities(1)[..copy.Length].CopyTo(copy);
    }

    private void Fill(Batch batch, int field, int firstRow)
    {
        if (numbers[field] is { } column)
        {
            batch.SetNumbers(field, column.AsSpan(firstRow, batch.RowCount));
            return;
        }

        for (var row = 0; row < batch.RowCount; row++)
        {
            batch.SetText(row, field, texts[field][firstRow + row]);
        }
    }
}

using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Inference.Scoring;
using Serving.Inference.Trees;

namespace Serving.Benchmarks.Engines.Models;

/// <summary>A model and the rows that it is timed on.</summary>
/// <param name="File">The model as its trainer saved it.</param>
/// <param name="Rows">Row-major. A category is given as its index.</param>
internal sealed record Workload(string Name, string File, Model Model, float[] Rows)
{
    public const int RowCount = 16_384;

    private const int TileRows = 128;

    public bool TakesOnlyNumbers { get; } = Model.Schema.Fields.All(input => input.Type == InputType.Number);

    public int Width => Model.Schema.Fields.Length;

    public IEnumerable<Tree> Trees => Model.Steps.OfType<TreeEnsembleStep>().SelectMany(step => step.Trees);

    /// <summary>The columns of the probabilities, or of a regression's value.</summary>
    public int[] OutputColumns =>
        Model.Output.IsClassifier ? [.. Model.Output.Probabilities] : [Model.Output.Prediction!.Value];

    /// <summary>Replaces a batch's rows, as a caller who holds floats and category names would.</summary>
    public void Fill(Batch batch, int firstRow, int count)
    {
        batch.StartNextRows();
        batch.AddRows(count);
        Span<float> tile = stackalloc float[TileRows];
        var width = Width;
        for (var start = 0; start < count; start += TileRows)
        {
            var column = tile[..Math.Min(TileRows, count - start)];
            var rows = Rows.AsSpan((firstRow + start) * width);
            for (var field = 0; field < width; field++)
            {
                for (var row = 0; row < column.Length; row++)
                {
                    column[row] = rows[(row * width) + field];
                }

                SetColumn(batch, field, column, start);
            }
        }
    }

    /// <summary>What some of the model's columns hold for every row, row-major.</summary>
    public double[] Evaluate(IReadOnlyList<int> columns)
    {
        using var batch = new Batch(Model.Schema, RowCount);
        Fill(batch, 0, RowCount);
        var values = new double[RowCount * columns.Count];
        foreach (var (index, column) in columns.Index())
        {
            var steps = Model.Steps.TakeWhile((_, step) => FirstColumnOf(step) <= column);
            var scorer = new Scorer(new Model(Model.Schema, steps, ModelOutput.Regression(column)));
            using var predictions = scorer.Score(batch);
            for (var row = 0; row < RowCount; row++)
            {
                values[(row * columns.Count) + index] = predictions.Values[row];
            }
        }

        return values;
    }

    public int FirstColumnOf(int step) => Width + Model.Steps.Take(step).Sum(earlier => earlier.OutputCount);

    private static void SetColumn(Batch batch, int field, ReadOnlySpan<float> values, int firstRow)
    {
        if (batch.Schema.Fields[field] is not { Type: InputType.Category, Categories: var names })
        {
            batch.SetNumbers(field, values, firstRow);
            return;
        }

        for (var row = 0; row < values.Length; row++)
        {
            batch.SetText(firstRow + row, field, float.IsNaN(values[row]) ? "" : names[(int)values[row]]);
        }
    }
}

using Serving.Inference.Columns;
using Serving.Inference.Schema;

namespace Serving.Inference.Explanations;

/// <summary>
/// The explanation of each row of a batch, in pooled memory: a base value and a contribution for each input, which
/// add up to a raw score. A row that has none holds NaN.
/// </summary>
public sealed class Contributions : IDisposable
{
    private const int BaseCell = 0;
    private const int ScoreCell = 1;
    private const int ClassCell = 2;
    private const int FirstInputCell = 3;

    private readonly int width;
    private double[] cells;

    internal Contributions(InputSchema schema, ModelOutput output, ExplanationMethod method, int rows)
    {
        (Schema, Output, Method, RowCount) = (schema, output, method, rows);
        width = FirstInputCell + Schema.Fields.Length;
        cells = ColumnMemory.Rent(rows, width);
        cells.AsSpan(0, rows * width).Fill(double.NaN);
    }

    public InputSchema Schema { get; }

    /// <summary>See <see cref="Explainer.Output"/>.</summary>
    public ModelOutput Output { get; }

    public ExplanationMethod Method { get; }

    public int RowCount { get; }

    /// <summary>The rows that have a prediction but no explanation, since it would not be finite.</summary>
    public int UnexplainedCount { get; private set; }

    /// <summary>A row's contributions, in the order of the schema's fields.</summary>
    public ReadOnlySpan<double> this[int row] => Cells(row)[FirstInputCell..];

    /// <summary>The warning for a number of rows that <see cref="UnexplainedCount"/> has counted, if any.</summary>
    public static IReadOnlyList<string> Warnings(long unexplained) => unexplained == 0
        ? []
        : [$"No explanation for {UserText.Count(unexplained, "row")} whose raw score is not a finite number."];

    public bool Explains(int row) => !double.IsNaN(Score(row));

    public double Base(int row) => Cells(row)[BaseCell];

    public double Score(int row) => Cells(row)[ScoreCell];

    /// <summary>The class whose score is explained; null for a regression or a row with no explanation.</summary>
    public string? Class(int row) =>
        Output.IsClassifier && Explains(row) ? Output.Labels[(int)Cells(row)[ClassCell]] : null;

    public void Dispose()
    {
        Pool.Return(cells);
        cells = [];
    }

    /// <summary>Returns the row's contributions, to be filled. Threads may call this for different rows.</summary>
    internal Span<double> Set(int row, double baseValue, double score)
    {
        (Cells(row)[BaseCell], Cells(row)[ScoreCell]) = (baseValue, score);
        return Cells(row)[FirstInputCell..];
    }

    /// <summary>Names the class of a row that has been filled, or blanks the row unless all of it is finite.</summary>
    internal void Complete(int row, int classIndex)
    {
        Cells(row)[ClassCell] = classIndex;
        foreach (var cell in Cells(row))
        {
            if (!double.IsFinite(cell))
            {
                Cells(row).Fill(double.NaN);
                UnexplainedCount++;
                return;
            }
        }
    }

    private Span<double> Cells(int row) => cells.AsSpan(row * width, width);
}

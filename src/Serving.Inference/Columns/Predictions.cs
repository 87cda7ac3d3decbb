using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.InteropServices;
using Serving.Inference.Schema;
using Serving.Inference.Scoring;

namespace Serving.Inference.Columns;

/// <summary>One result for each row of a batch, in pooled memory. A row with an error holds NaN.</summary>
public sealed class Predictions : IDisposable
{
    private readonly long earlierRows;
    private double[] cells;
    private ConcurrentDictionary<int, RowError>? errors;

    internal Predictions(ModelOutputs outputs, int rows)
    {
        Outputs = outputs;
        RowCount = rows;
        cells = ColumnMemory.Rent(RowCount, outputs.Columns.Length);
    }

    internal Predictions(ModelOutputs outputs, Batch batch)
        : this(outputs, batch.RowCount)
    {
        earlierRows = batch.EarlierRows;
        errors = batch.Errors is null ? null : new(batch.Errors);
    }

    public ModelOutputs Outputs { get; }

    /// <summary>The first output, which <see cref="Values"/> and the probabilities and labels belong to.</summary>
    public ModelOutput Output => Outputs[0];

    public int RowCount { get; }

    public int ErrorCount => errors?.Count ?? 0;

    /// <summary>A regression's predictions, or a classifier's indices into <see cref="ModelOutput.Labels"/>.</summary>
    public ReadOnlySpan<double> Values => Cells(0);

    /// <summary>Each row's number in one of the <see cref="ModelOutputs.Columns"/>.</summary>
    public ReadOnlySpan<double> this[OutputColumn column] => Cells(column.Index);

    /// <summary>The probability of one class in each row, for an output that has probabilities.</summary>
    public ReadOnlySpan<double> Probabilities(int classIndex)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)classIndex, (uint)Output.Probabilities.Length);
        return Cells(1 + classIndex);
    }

    /// <summary>The class predicted for a row that has no error.</summary>
    public string Label(int row) => double.IsNaN(Values[row])
        ? throw new InvalidOperationException("The row has no prediction.")
        : Output.Labels[(int)Values[row]];

    public RowError? Error(int row) => errors?.GetValueOrDefault(row);

    /// <exception cref="InvalidInputException">A row has an error; the message is the first such row's.</exception>
    public void ThrowIfAnyRowFailed()
    {
        if (errors is not null)
        {
            throw new InvalidInputException(errors.MinBy(error => error.Key).Value.Message);
        }
    }

    public void Dispose()
    {
        Pool.Return(cells);
        cells = [];
    }

    internal Span<double> Cells(int column) => cells.AsSpan(column * RowCount, RowCount);

    /// <summary>Keeps a row's first error. Threads may call this at once for different rows.</summary>
    internal void Reject(int row, string? column, string reason) =>
        LazyInitializer.EnsureInitialized(ref errors).TryAdd(row, new RowError(earlierRows + row + 1, column, reason));

    /// <summary>Rejects the rows whose results are not numbers, and blanks every row that has an error.</summary>
    internal void Complete(InputRows inputs, InputSchema schema)
    {
        var columns = Outputs.Columns.Length;
        for (var cell = CountFinite(cells.AsSpan(0, columns * RowCount)); cell < columns * RowCount; cell++)
        {
            if (!double.IsFinite(cells[cell]))
            {
                var column = inputs.InfiniteField(cell % RowCount) is >= 0 and var at ? schema.Fields[at].Name : null;
                var cause = column is null ? "these values" : "an infinite value";
                Reject(cell % RowCount, column, $"the model gives no prediction for {cause}");
            }
        }

        foreach (var row in errors?.Keys ?? Array.Empty<int>())
        {
            for (var column = 0; column < columns; column++)
            {
                Cells(column)[row] = double.NaN;
            }
        }
    }

    // How many of the first cells are certainly finite, going by whole vectors.
    private static int CountFinite(ReadOnlySpan<double> cells)
    {
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(cells);
        var count = 0;
        while (count < vectors.Length && Vector.AllWhereAllBitsSet(Vector.IsFinite(vectors[count])))
        {
            count++;
        }

        return count * Vector<double>.Count;
    }
}

using Apache.Arrow;
using Apache.Arrow.Ipc;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Explanations;

namespace Serving.Tables.Arrow;

/// <summary>Writes predictions as an Arrow stream: labels and errors as text, and null where a row failed.</summary>
/// <param name="withErrors">Whether to add an <c>error</c> column.</param>
public sealed class ArrowPredictionWriter(Predictions predictions, Contributions? contributions, bool withErrors)
{
    private const int CellsInARecordBatch = 1 << 15;

    /// <summary>Writes a record batch for each step of the sequence, and the stream's end in the last.</summary>
    /// <param name="metadata">For the schema.</param>
    /// <returns>How many rows have been written.</returns>
    public IEnumerable<int> Write(Stream stream, IEnumerable<KeyValuePair<string, string>> metadata)
    {
        var names = ResultNames.Of(predictions.Outputs, contributions?.Schema, withErrors).ToList();
        var fields = Columns(0, 0).Select(
            (empty, index) => new Field(names[index], empty.Data.DataType, nullable: true, MetadataOf(index)));
        var schema = new Schema(fields, metadata);
        using var writer = new ArrowStreamWriter(stream, schema, leaveOpen: true);
        writer.WriteStart();
        var rowsAtOnce = Math.Max(256, CellsInARecordBatch / names.Count);
        for (var first = 0; first < predictions.RowCount; first += rowsAtOnce)
        {
            var count = Math.Min(rowsAtOnce, predictions.RowCount - first);
            using var rows = new RecordBatch(schema, Columns(first, count), count);
            writer.WriteRecordBatch(rows);
            yield return first + count;
        }

        writer.WriteEnd();
        yield return predictions.RowCount;
    }

    private static DoubleArray Numbers(int first, int count, Func<int, double> valueOf)
    {
        var builder = new DoubleArray.Builder().Reserve(count);
        for (var row = first; row < first + count; row++)
        {
            builder.Append(valueOf(row) is var value && double.IsNaN(value) ? null : value);
        }

        return builder.Build();
    }

    private static StringArray Texts(int first, int count, Func<int, string?> textOf)
    {
        var builder = new StringArray.Builder().Reserve(count);
        for (var row = first; row < first + count; row++)
        {
            builder.Append(textOf(row));
        }

        return builder.Build();
    }

    private Dictionary<string, string>? MetadataOf(int column) =>
        predictions.Outputs.Columns.ElementAtOrDefault(column) is { Kind: OutputKind.Label, Output: var output }
            ? new() { ["label_type"] = $"{TypedLabels.InTraining(output, predictions.Outputs)}".ToLowerInvariant() }
            : null;

    private string? LabelOf(OutputColumn column, int row) =>
        predictions[column][row] is >= 0 and var index ? column.Labels[(int)index] : null;

    private IEnumerable<IArrowArray> Columns(int first, int count)
    {
        foreach (var column in predictions.Outputs.Columns)
        {
            yield return column.Kind == OutputKind.Label
                ? Texts(first, count, row => LabelOf(column, row))
                : Numbers(first, count, row => predictions[column][row]);
        }

        if (contributions is not null)
        {
            foreach (var field in Enumerable.Range(0, contributions.Schema.Fields.Length))
            {
                yield return Numbers(first, count, row => contributions[row][field]);
            }

            yield return Numbers(first, count, contributions.Base);
            yield return Numbers(first, count, contributions.Score);
        }

        if (withErrors)
        {
            yield return Texts(first, count, row => predictions.Error(row)?.Message);
        }
    }
}

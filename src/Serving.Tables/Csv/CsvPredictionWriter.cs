using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Explanations;
using Serving.Inference.Schema;

namespace Serving.Tables.Csv;

/// <summary>Writes predictions as CSV, a batch at a time. The caller flushes and closes the writer.</summary>
/// <param name="kept">A reader's <see cref="BatchReader.Kept"/>: write each batch before reading the next.</param>
/// <param name="withErrors">Whether to add an <c>error</c> column. Without one, a failed row throws.</param>
/// <param name="explained">The model's inputs, if each batch comes with their contributions.</param>
public sealed class CsvPredictionWriter(
    TextWriter writer,
    ModelOutputs outputs,
    KeptColumns? kept = null,
    bool withErrors = false,
    InputSchema? explained = null)
{
    private readonly string[][] labelCells =
        [.. outputs.Columns.Select(column => column.Labels.Select(AsCell).ToArray())];

    private readonly char[] number = new char[ShortestNumber.MostCharacters];

    public void WriteHeader()
    {
        string[] names = [.. kept?.Names ?? [], .. ResultNames.Of(outputs, explained, withErrors)];
        if (names.CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
        {
            throw new InvalidInputException(
                $"The output would have two columns named {UserText.Quote(repeated)}. " +
                "Rename it in the input, or leave it out of --keep.");
        }

        foreach (var (index, name) in names.Index())
        {
            CsvText.Write(writer, name);
            writer.Write(index < names.Length - 1 ? ',' : '\n');
        }
    }

    public void Write(Predictions predictions, Contributions? contributions = null)
    {
        if (!withErrors)
        {
            predictions.ThrowIfAnyRowFailed();
        }

        for (var row = 0; row < predictions.RowCount; row++)
        {
            WriteRow(predictions, contributions, row);
        }
    }

    /// <summary>Unless there is an <c>error</c> column, the caller has checked that the row did not fail.</summary>
    public void WriteRow(Predictions predictions, Contributions? contributions, int row)
    {
        for (var column = 0; column < kept?.Names.Length; column++)
        {
            CsvText.Write(writer, kept[row, column]);
            writer.Write(',');
        }

        foreach (var column in outputs.Columns)
        {
            if (column.Index > 0)
            {
                writer.Write(',');
            }

            WriteResult(column, predictions[column][row]);
        }

        if (contributions is not null)
        {
            WriteCells(contributions[row]);
            WriteCells([contributions.Base(row), contributions.Score(row)]);
        }

        if (withErrors)
        {
            writer.Write(',');
            CsvText.Write(writer, predictions.Error(row)?.Message);
        }

        writer.Write('\n');
    }

    private void WriteResult(OutputColumn column, double value)
    {
        if (column.Kind == OutputKind.Label && !double.IsNaN(value))
        {
            writer.Write(labelCells[column.Index][(int)value]);
        }
        else
        {
            WriteNumber(value);
        }
    }

    private void WriteCells(ReadOnlySpan<double> values)
    {
        foreach (var value in values)
        {
            writer.Write(',');
            WriteNumber(value);
        }
    }

    private void WriteNumber(double value)
    {
        if (!double.IsNaN(value))
        {
            writer.Write(ShortestNumber.Format(value, number));
        }
    }

    private static string AsCell(string text)
    {
        using var cell = new StringWriter();
        CsvText.Write(cell, text);
        return cell.ToString();
    }
}

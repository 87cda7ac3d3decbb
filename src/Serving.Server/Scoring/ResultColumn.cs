using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Schema;

namespace Serving.Server.Scoring;

/// <summary>Reads one <see cref="Result"/> from predictions, for the protocols whose replies are typed.</summary>
internal sealed class ResultColumn
{
    private const int LongestNumber = 32;

    private static readonly ConditionalWeakTable<ModelOutputs, ResultColumn[]> Replies = [];

    private readonly Cell[] cells;

    public ResultColumn(Result result, ModelOutputs outputs)
    {
        Result = result;
        Type = result.TypeIn(outputs);
        IsVector = outputs.AreSeveral || result.Kind is ResultKind.Probabilities or ResultKind.ProbabilitiesByLabel;
        cells = [.. result.ColumnsIn(outputs).Select(CellOf)];
    }

    public Result Result { get; }

    public CellType Type { get; }

    /// <summary>The number of cells in a row.</summary>
    public int Width => cells.Length;

    public bool IsVector { get; }

    /// <summary>The results of a model's <see cref="ModelOutputs.MlflowReply"/>.</summary>
    public static ResultColumn[] Of(ModelOutputs outputs) => Replies.GetValue(
        outputs, static key => [.. key.MlflowReply.Results.Select(result => new ResultColumn(result, key))]);

    /// <summary>A cell's value, unless the type is text. For a boolean that is 1 or 0.</summary>
    public double Number(Predictions predictions, int row, int column)
    {
        var cell = cells[column];
        var value = predictions[cell.Source][row];
        return cell.Numbers.Length > 0 ? cell.Numbers[(int)value] : value;
    }

    /// <summary>A cell's label. A regression's value beside other outputs' labels is written out.</summary>
    public byte[] Utf8Text(Predictions predictions, int row, int column)
    {
        var cell = cells[column];
        var value = predictions[cell.Source][row];
        return cell.Texts.Length > 0 ? cell.Texts[(int)value] : Encoding.UTF8.GetBytes(CellText.Format(value));
    }

    /// <summary>The label of the class whose probability a cell holds.</summary>
    public string ClassOf(int column) => cells[column].Source.Output.Labels[cells[column].Source.Class];

    /// <summary>Writes a row's cells as those of a tensor, which all have one type.</summary>
    public void WriteTensorCells(Utf8JsonWriter json, Predictions predictions, int row)
    {
        for (var column = 0; column < Width; column++)
        {
            if (Type == CellType.Text)
            {
                json.WriteStringValue(Utf8Text(predictions, row, column));
            }
            else
            {
                WriteCell(json, predictions, row, column);
            }
        }
    }

    public void WriteCell(Utf8JsonWriter json, Predictions predictions, int row, int column)
    {
        switch (Type)
        {
            case CellType.Text when cells[column].Texts.Length > 0:
                json.WriteStringValue(Utf8Text(predictions, row, column));
                break;
            case CellType.Boolean:
                json.WriteBooleanValue(Number(predictions, row, column) != 0);
                break;
            case CellType.Whole:
                json.WriteNumberValue((long)Number(predictions, row, column));
                break;
            default:
                WriteReal(json, Number(predictions, row, column));
                break;
        }
    }

    // A whole number keeps its point, or a caller's JSON library would make an integer of it.
    private static void WriteReal(Utf8JsonWriter json, double value)
    {
        Span<byte> text = stackalloc byte[LongestNumber];
        if (double.IsInteger(value)
            && Math.Abs(value) < 1e15
            && value.TryFormat(text, out var length, "F1", CultureInfo.InvariantCulture))
        {
            json.WriteRawValue(text[..length], skipInputValidation: true);
        }
        else
        {
            json.WriteNumberValue(value);
        }
    }

    private Cell CellOf(OutputColumn column) =>
        Result.Kind == ResultKind.ClassIndex ? new(column, [], [])
        : Type == CellType.Text ? new(column, [], [.. column.Labels.Select(Encoding.UTF8.GetBytes)])
        : new(column, [.. column.Labels.Select(TypedLabels.NumberOf)], []);

    /// <summary>Where a cell is read from and, if that holds a class's index, what each class is written as.</summary>
    private sealed record Cell(OutputColumn Source, double[] Numbers, byte[][] Texts);
}

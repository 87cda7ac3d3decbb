using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Server.Http;

namespace Serving.Server.Scoring;

/// <summary>Reads one <see cref="Result"/> from predictions, for the protocols whose replies are typed.</summary>
internal sealed class ResultColumn
{
    private const int LongestNumber = 32;

    private static readonly ConditionalWeakTable<ModelOutput, ResultColumn[]> Replies = [];

    private readonly double[] labelNumbers = [];
    private readonly byte[][] labelTexts = [];
    private readonly JsonEncodedText[] labelStrings = [];

    public ResultColumn(Result result, ModelOutput output)
    {
        Result = result;
        Width = IsVector ? output.Probabilities.Length : 1;
        if (output.IsClassifier && result.Kind is ResultKind.Prediction or ResultKind.LabelText)
        {
            Type = result.Kind == ResultKind.LabelText ? CellType.Text : TypedLabels.TypeOf([.. output.Labels]);
            labelNumbers = Type == CellType.Text ? [] : [.. output.Labels.Select(TypedLabels.NumberOf)];
            labelTexts = [.. output.Labels.Select(Encoding.UTF8.GetBytes)];
        }

        if (Type == CellType.Text || result.Kind == ResultKind.ProbabilitiesByLabel)
        {
            labelStrings = [.. output.Labels.Select(label => JsonEncodedText.Encode(label, ApiJson.Encoder))];
        }
    }

    public Result Result { get; }

    public CellType Type { get; }

    /// <summary>The number of cells in a row.</summary>
    public int Width { get; }

    public bool IsVector => Result.Kind is ResultKind.Probabilities or ResultKind.ProbabilitiesByLabel;

    /// <summary>The results of a model's <see cref="ModelOutput.MlflowReply"/>.</summary>
    public static ResultColumn[] Of(ModelOutput output) => Replies.GetValue(
        output, static key => [.. key.MlflowReply.Results.Select(result => new ResultColumn(result, key))]);

    /// <summary>A cell's value. For a boolean that is 1 or 0, and for text the label's index.</summary>
    public double Number(Predictions predictions, int row, int column) => Result.Kind switch
    {
        ResultKind.Probability => predictions.Probabilities(Result.Class)[row],
        _ when IsVector => predictions.Probabilities(column)[row],
        _ when labelNumbers.Length > 0 => labelNumbers[(int)predictions.Values[row]],
        _ => predictions.Values[row],
    };

    public ReadOnlySpan<byte> Utf8Text(Predictions predictions, int row) => labelTexts[(int)predictions.Values[row]];

    public JsonEncodedText Label(int index) => labelStrings[index];

    public void WriteCells(Utf8JsonWriter json, Predictions predictions, int row)
    {
        for (var column = 0; column < Width; column++)
        {
            WriteCell(json, predictions, row, column);
        }
    }

    public void WriteCell(Utf8JsonWriter json, Predictions predictions, int row, int column)
    {
        switch (Type)
        {
            case CellType.Text:
                json.WriteStringValue(labelStrings[(int)predictions.Values[row]]);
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
}

using System.Text.Json;
using Serving.Inference;
using Serving.Inference.Columns;
using Serving.Inference.Explanations;

namespace Serving.Tables.Json;

public static class JsonPredictionWriter
{
    /// <summary>Writes one row's result into an open object, to which the caller may add.</summary>
    public static void WriteProperties(Utf8JsonWriter writer, Predictions predictions, int row)
    {
        if (predictions.Error(row) is { } error)
        {
            writer.WriteNull("prediction"u8);
            writer.WriteString("error"u8, error.Message);
        }
        else
        {
            WritePrediction(writer, predictions, row);
            WriteProbabilities(writer, predictions, row);
            if (predictions.Outputs.Columns[^1] is { Kind: OutputKind.Score } score)
            {
                writer.WriteNumber("score"u8, predictions[score][row]);
            }
        }
    }

    /// <summary>Adds a row's explanation to an open object, if it has one.</summary>
    public static void WriteExplanation(Utf8JsonWriter writer, Contributions? contributions, int row)
    {
        if (contributions?.Explains(row) != true)
        {
            return;
        }

        writer.WriteStartObject("explanation"u8);
        if (contributions.Class(row) is { } label)
        {
            writer.WriteString("class"u8, label);
        }

        writer.WriteNumber("base"u8, contributions.Base(row));
        writer.WriteNumber("score"u8, contributions.Score(row));
        writer.WriteStartObject("contributions"u8);
        for (var input = 0; input < contributions.Schema.Fields.Length; input++)
        {
            writer.WriteNumber(contributions.Schema.Fields[input].Name, contributions[row][input]);
        }

        writer.WriteEndObject();
        writer.WriteEndObject();
    }

    private static void WritePrediction(Utf8JsonWriter writer, Predictions predictions, int row)
    {
        var outputs = predictions.Outputs;
        writer.WritePropertyName("prediction"u8);
        if (!outputs.AreSeveral)
        {
            WriteValue(writer, outputs.Columns[0], predictions.Values[row]);
            return;
        }

        writer.WriteStartObject();
        foreach (var column in outputs.Columns)
        {
            if (column.IsPrediction)
            {
                writer.WritePropertyName(column.Output.Target);
                WriteValue(writer, column, predictions[column][row]);
            }
        }

        writer.WriteEndObject();
    }

    private static void WriteValue(Utf8JsonWriter writer, OutputColumn column, double value)
    {
        if (column.Kind == OutputKind.Label)
        {
            writer.WriteStringValue(column.Labels[(int)value]);
        }
        else
        {
            writer.WriteNumberValue(value);
        }
    }

    private static void WriteProbabilities(Utf8JsonWriter writer, Predictions predictions, int row)
    {
        var outputs = predictions.Outputs;
        if (!outputs.HaveProbabilities)
        {
            return;
        }

        writer.WriteStartObject("probabilities"u8);
        foreach (var column in outputs.Columns)
        {
            if (column.Kind != OutputKind.Probability)
            {
                continue;
            }

            if (outputs.AreSeveral && column.Class == 0)
            {
                writer.WriteStartObject(column.Output.Target);
            }

            writer.WriteNumber(column.Output.Labels[column.Class], predictions[column][row]);
            if (outputs.AreSeveral && column.Class == column.Output.Labels.Length - 1)
            {
                writer.WriteEndObject();
            }
        }

        writer.WriteEndObject();
    }
}

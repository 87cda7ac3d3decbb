using System.Text.Json;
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
        else if (predictions.Output.IsClassifier)
        {
            writer.WriteString("prediction"u8, predictions.Label(row));
            WriteProbabilities(writer, predictions, row);
        }
        else
        {
            writer.WriteNumber("prediction"u8, predictions.Values[row]);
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

    private static void WriteProbabilities(Utf8JsonWriter writer, Predictions predictions, int row)
    {
        var output = predictions.Output;
        if (output.Probabilities.IsEmpty)
        {
            return;
        }

        writer.WriteStartObject("probabilities"u8);
        for (var index = 0; index < output.Labels.Length; index++)
        {
            writer.WriteNumber(output.Labels[index], predictions.Probabilities(index)[row]);
        }

        writer.WriteEndObject();
    }
}

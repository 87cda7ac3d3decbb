using System.Text.Json;
using Google.Protobuf;
using Serving.Inference.Columns;
using Serving.Inference.Scoring;
using Serving.V1;

namespace Serving.Benchmarks.Wire;

/// <summary>Random rows for a model, as each protocol carries them, and the checks of each protocol's reply.</summary>
internal sealed class WireRows
{
    private readonly WireModel model;
    private readonly float[][] columns;
    private readonly (string Label, double Probability)[] expected;

    public WireRows(WireModel model, int count)
    {
        var random = new Random(2);
        (this.model, Count) = (model, count);
        columns = [.. WireModel.FieldNames.Select(_ => NextColumn())];
        using var predictions = Score(new Scorer(model.Model));
        expected =
            [.. Enumerable.Range(0, count).Select(row => (predictions.Label(row), predictions.Probabilities(1)[row]))];

        // Halfway between the cuts, so that a float and its shortest text lie on the same side of each.
        float[] NextColumn() => [.. Enumerable.Range(0, count).Select(_ => (random.Next(256) + 0.5f) / 256)];
    }

    public int Count { get; }

    public string PredictPath => $"/v1/models/{model.Name}/predict";

    /// <summary>What a program would do that had these floats and the model in its own process.</summary>
    public Predictions Score(Scorer scorer)
    {
        using var batch = new Batch(scorer.Model.Schema, Count);
        batch.AddRows(Count);
        for (var field = 0; field < columns.Length; field++)
        {
            batch.SetNumbers(field, columns[field]);
        }

        return scorer.Score(batch);
    }

    public string ToJson(int row) => JsonSerializer.Serialize(
        WireModel.FieldNames.Index().ToDictionary(field => field.Item, field => columns[field.Index][row]));

    public string ToJson() => $"[{string.Join(',', Enumerable.Range(0, Count).Select(ToJson))}]";

    public byte[] ToProtobuf() => new ScoreRequest
    {
        Model = model.Name,
        Columns =
        {
            WireModel.FieldNames.Zip(columns, (name, values) => new Column { Name = name, Floats = { values } }),
        },
    }.ToByteArray();

    public void CheckJson(byte[] reply, Range rows)
    {
        using var json = JsonDocument.Parse(reply);
        var answers = json.RootElement.GetProperty("predictions").EnumerateArray().Select(row => (
            row.GetProperty("prediction").GetString()!,
            row.GetProperty("probabilities").GetProperty("Yes").GetDouble()));
        Require(answers.SequenceEqual(expected[rows]));
    }

    public void CheckProtobuf(byte[] reply)
    {
        var response = ScoreResponse.Parser.ParseFrom(reply);
        Require(response.Labels.Zip(response.Probabilities[1].Doubles).SequenceEqual(expected));
    }

    public static void Require(bool isRight)
    {
        if (!isRight)
        {
            throw new InvalidOperationException("A reply is not what the model gives in process.");
        }
    }
}

using System.Collections.Immutable;
using Serving.Common;
using Serving.Formats.Spark.Storage;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats.Spark.Predictors;

/// <summary>A binary model for each class. The highest raw score wins, and there is no probability.</summary>
internal static class OneVsRest
{
    public static ModelOutput Convert(Frame frame, Stage stage)
    {
        var count = stage.Metadata.Required("numClasses").ToInteger();
        Damage.Unless(count > 0 && count <= stage.Folder.Files.Count, "OneVsRest lacks a model for each class.");
        ImmutableArray<int> scores = [.. Enumerable.Range(0, count).Select(index => ScoreOf(frame, stage, index))];
        return Outputs.Classification(frame, stage, scores, probabilities: []);
    }

    // The inner model reads the outer one's features, and its own columns must not hide any of the pipeline's.
    private static int ScoreOf(Frame frame, Stage outer, int index)
    {
        const string raw = "\0rawPrediction";
        var inner = new Stage(outer.Folder.Folder($"model_{index}"))
        {
            Columns = new Dictionary<string, string>
            {
                ["featuresCol"] = outer.Column("featuresCol"),
                ["rawPredictionCol"] = raw,
                ["probabilityCol"] = "",
                ["predictionCol"] = "",
            },
        };
        if (!Converters.IsPredictor(inner) || inner.Class == outer.Class)
        {
            throw SparkImporter.Unsupported(
                $"the stage {UserText.Quote(inner.Class)} inside OneVsRest", "Give it a supported classifier.");
        }

        Damage.Unless(Converters.Predict(frame, inner).Labels.Length == 2, "OneVsRest needs models of two classes.");
        return frame.Get(raw).Elements[1].Column;
    }
}

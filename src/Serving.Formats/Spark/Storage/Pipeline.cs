using System.Globalization;
using Serving.Common;
using Serving.Inference;

namespace Serving.Formats.Spark.Storage;

internal static class Pipeline
{
    private const int MostDepth = 32;
    private const int MostStages = 10_000;

    /// <summary>The stages in the order in which they run, with those of any nested model in its place.</summary>
    public static List<Stage> Flatten(Stage root)
    {
        var stages = new List<Stage>();
        Add(root, stages, 0);
        return stages;
    }

    private static void Add(Stage stage, List<Stage> stages, int depth)
    {
        Damage.Unless(depth <= MostDepth && stages.Count < MostStages, "It has too many stages, or nests too deeply.");
        if (IsEstimator(stage))
        {
            throw new InvalidModelException(
                $"This is a Spark {stage.Class} that has not been fitted. Save the fitted model, which fit() " +
                "returns: pipeline.fit(data).write().save(path).");
        }

        switch (stage.Class)
        {
            case "PipelineModel":
                AddChildren(stage, stages, depth);
                break;
            case "CrossValidatorModel" or "TrainValidationSplitModel":
                Add(new Stage(stage.Folder.Folder("bestModel")), stages, depth + 1);
                break;
            case "RFormulaModel":
                Add(new Stage(stage.Folder.Folder("pipelineModel")), stages, depth + 1);
                stages.Add(stage);
                break;
            default:
                stages.Add(stage);
                break;
        }
    }

    // A stage's folder is its padded index, an underscore and its uid.
    private static void AddChildren(Stage pipeline, List<Stage> stages, int depth)
    {
        var all = pipeline.Folder.Folder("stages");
        var names = all.Folders.ToHashSet();
        var uids = pipeline.Texts("stageUids");
        var digits = uids.Length.ToString(CultureInfo.InvariantCulture).Length;
        foreach (var (index, uid) in uids.Index())
        {
            var name = $"{index.ToString($"D{digits}", CultureInfo.InvariantCulture)}_{uid}";
            Damage.Unless(names.Contains(name), $"It lacks the folder of stage {index}.");
            Add(new Stage(all.Folder(name)), stages, depth + 1);
        }
    }

    private static bool IsEstimator(Stage stage) =>
        stage.Class is "Pipeline" or "CrossValidator" or "TrainValidationSplit"
        || (stage.Class.All(char.IsAsciiLetter) && !stage.Class.EndsWith("Model", StringComparison.Ordinal)
            && stage.Parameter("predictionCol") is not null);
}

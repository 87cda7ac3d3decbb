using Serving.Formats.Spark.Features;
using Serving.Formats.Spark.Storage;
using Serving.Inference;

namespace Serving.Formats.Spark;

/// <summary>A model knows only class indices. Their names, and the target's, are in the stages around it.</summary>
internal static class ClassNames
{
    public static ModelOutput Apply(ModelOutput output, List<Stage> stages, Stage predictor)
    {
        var position = stages.IndexOf(predictor);
        var (target, indexed) = TraceLabel(stages[..position], predictor.Column("labelCol"));
        var restored = stages[position..]
            .Where(stage => stage.Class == "IndexToString")
            .Where(stage => ColumnNames.InAnyCase.Equals(stage.Column("inputCol"), predictor.Column("predictionCol")))
            .Select(stage => stage.Texts("labels"))
            .FirstOrDefault(labels => labels.Length > 0);

        // An indexer that keeps unseen labels adds a class, which IndexToString is seldom given a name for.
        var count = output.Labels.Length;
        string[] names = restored is null ? indexed : [.. restored, .. indexed.Skip(restored.Length)];
        if (restored?.Length == count - 1 && names.Length < count)
        {
            names = [.. names, Indexers.Unknown];
        }

        return output with { Target = target, Labels = names.Length >= count ? [.. names[..count]] : output.Labels };
    }

    private static (string Target, string[] Names) TraceLabel(List<Stage> stages, string label)
    {
        foreach (var stage in Enumerable.Reverse(stages))
        {
            if (stage.Class == "RFormulaModel" && stage.Column("labelCol") == label && !stages.Any(Writes))
            {
                label = stage.Data.Texts("label")[0][0];
            }
            else if (Writer(stage) is { } transform)
            {
                return stage.Class == "StringIndexerModel"
                    ? (transform.Input, Indexers.Categories(transform))
                    : (label, []);
            }
        }

        return (label, []);

        bool Writes(Stage stage) => Writer(stage) is not null;

        Transform? Writer(Stage stage) =>
            Transform.Of(stage).FirstOrDefault(transform =>
                transform.Outputs?.Contains(label, ColumnNames.InAnyCase) == true);
    }
}

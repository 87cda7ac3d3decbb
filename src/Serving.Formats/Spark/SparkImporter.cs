using Serving.Common;
using Serving.Formats.Sources;
using Serving.Formats.Spark.Storage;
using Serving.Inference;
using Serving.Inference.Schema;

namespace Serving.Formats.Spark;

/// <summary>Imports a fitted pipeline, or a model saved alone. The last model in it gives the prediction.</summary>
internal static class SparkImporter
{
    private const string Name = "Spark ML";

    public static bool Recognises(ModelFolder folder) =>
        folder.Files.Any(Stage.IsMetadata)
        || (folder.Contains("metadata") && folder.Read("metadata").AsSpan().IndexOf("\"sparkVersion\""u8) >= 0);

    public static ImportedModel Import(ModelFolder folder, ImportContext context) => Damage.Guard(Name, () =>
    {
        var root = new Stage(folder);
        var stages = Pipeline.Flatten(root);
        Transform[] transforms = [.. stages.SelectMany(Transform.Of)];
        var last = Array.FindLastIndex(transforms, transform => transform.IsPredictor);
        if (last < 0)
        {
            throw new InvalidModelException(
                $"This {Name} model predicts nothing: it has only {ClassesOf(stages)}. Save a fitted pipeline that " +
                "ends in a classifier or a regressor.");
        }

        var names = ColumnNames.Of(transforms);
        var needed = FindNeeded(transforms[..(last + 1)], names);
        context.Heed(ImportFlag.Integers);
        var frame = new Frame(needed, names, context);
        var output = needed.ConvertAll(transform => Converters.Convert(frame, transform))[^1]!;
        var model = frame.Build(ClassNames.Apply(output, stages, transforms[last].Stage));
        var later = transforms[(last + 1)..].Select(next => next.Stage).Where(stage => stage.Class != "IndexToString");
        if (later.Any())
        {
            frame.Notes.Add($"The stages after the last model are left out: {ClassesOf(later)}.");
        }

        return new ImportedModel(model, $"{Name} {root.Version}")
        {
            Notes = [.. frame.Notes.Distinct()],
            Assumptions = [.. names.Assumptions(needed)],
            ComparesDoubles = true,
            OpenFlags = [ImportFlag.Floats, ImportFlag.Integers],
            Reply = PredictionColumn.Describe(transforms, last, output),
        };
    });

    /// <summary>Makes the error for something that shows only once the stages before it are converted.</summary>
    public static InvalidModelException Unsupported(string part, string advice) =>
        new($"Not supported in this {Name} model: {part}. {advice}");

    private static string ClassesOf(IEnumerable<Stage> stages) =>
        UserText.List([.. stages.Select(stage => stage.Class).Distinct().DefaultIfEmpty("PipelineModel")]);

    // Walks back from the last transform, and keeps those that write a column that a kept one reads.
    private static List<Transform> FindNeeded(Transform[] transforms, ColumnNames names)
    {
        var refusals = new Refusals(Name);
        var needed = new List<Transform>();
        var wanted = new HashSet<string>(names);
        foreach (var transform in Enumerable.Reverse(transforms))
        {
            var isConverted = Converters.IsFeature(transform.Stage) || Converters.IsPredictor(transform.Stage);
            if (needed.Count > 0 && transform.Outputs?.Any(wanted.Contains) == false)
            {
                continue;
            }

            if (!isConverted)
            {
                refusals.Add($"the stage {UserText.Quote(transform.Stage.Class)}");
            }

            foreach (var parameter in Transform.DiagnosticParameters.Where(
                parameter => isConverted && wanted.Contains(transform.Stage.Column(parameter))))
            {
                refusals.Add($"the {parameter} of {transform.Stage.Class} as a feature");
            }

            wanted.ExceptWith(transform.Outputs ?? []);
            wanted.UnionWith(transform.Inputs);
            needed.Add(transform);
        }

        refusals.ThrowIfAny(
            "Prepare those columns before the pipeline and send them as inputs, and end it in a supported model.");
        needed.Reverse();
        return needed;
    }
}

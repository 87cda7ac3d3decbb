using System.Collections.Immutable;
using Serving.Common;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Inference.Steps;

namespace Serving.Formats.XGBoost;

internal static class XGBoostImporter
{
    public const string DumpAdvice =
        "This is an XGBoost dump, which lacks the base score and the objective. Use save_model instead of dump_model.";

    private const string Name = "XGBoost";

    private const string MissingAssumption =
        "XGBoost does not save which value stood for a missing one, so only null is missing. If the model was " +
        $"trained with missing=-999, give {ImportFlag.Missing} -999; if on a sparse matrix, {ImportFlag.Missing} 0.";

    // Checked before anything is allocated for each of them.
    private const int MostFeatures = 1_000_000;
    private const int MostOutputs = 100_000;

    // Features that have no name and no split take no room in the file, but each takes memory in the model.
    private const long MostFeaturesForAByte = 100;

    public static bool Recognises(ReadOnlySpan<byte> content) => BinaryBoosterReader.Recognises(content)
        || (Json(content) is [(byte)'{', ..] && content.IndexOf("learner"u8) > 0);

    public static bool IsDump(ReadOnlySpan<byte> content) => content.StartsWith("booster[0]:"u8)
        || (Json(content) is [(byte)'[', ..] && content.IndexOf("nodeid"u8) > 0);

    /// <param name="loadedAs">The Python class that would load the file, where that is known.</param>
    public static ImportedModel Import(byte[] content, ImportContext context, PythonClass? loadedAs = null) =>
        Damage.Guard(Name, () =>
        {
            var (booster, encoding) = Read(content);
            var used = loadedAs == PythonClass.Booster ? booster.AsPlainBooster() : booster;
            var settings = ScikitLearnSettings.Of(used);
            context.Heed(ImportFlag.Missing);
            settings = settings with { Missing = (float?)context.Options.Missing ?? settings.Missing };
            var notes = new List<string>();
            var model = Convert(used, settings, loadedAs, notes);
            var version = booster.Version.Major == 0 ? "0.x" : booster.Version.ToString();
            return new ImportedModel(model, $"{Name} {version} {encoding}")
            {
                Notes = [.. notes],
                Assumptions = settings.Missing is null ? [MissingAssumption] : [],
                OpenFlags = [ImportFlag.Missing],
                Reply = ReplyOf(booster, model, loadedAs),
            };
        });

    // XGBClassifier gives several labels as real numbers.
    private static MlflowReply ReplyOf(Booster booster, Model model, PythonClass? loadedAs) =>
        loadedAs != PythonClass.Classifier ? new XGBoostObjective(booster).BoosterReply(model.Output)
        : model.Outputs.AreSeveral ? MlflowReply.Of(ResultKind.ClassIndex)
        : MlflowReply.Default;

    private static (Booster Booster, string Encoding) Read(byte[] content)
    {
        var (booster, encoding) = content switch
        {
            _ when BinaryBoosterReader.Recognises(content) => (new BinaryBoosterReader(content).Read(), "binary"),
            _ when UniversalBinaryJson.Recognises(content) =>
                (JsonBoosterReader.Read(UniversalBinaryJson.Parse(content)), "UBJSON"),
            _ => (JsonBoosterReader.Read(PythonJson.Parse(Json(content))), "JSON"),
        };
        Damage.Unless(
            booster.OutputCount <= content.Length && booster.FeatureCount <= MostFeaturesForAByte * content.Length,
            "It claims far more classes, targets or features than it describes.");
        return (booster, encoding);
    }

    private static ReadOnlySpan<byte> Json(ReadOnlySpan<byte> content) => content.TrimStart("\uFEFF \t\r\n"u8);

    private static Model Convert(
        Booster booster, ScikitLearnSettings settings, PythonClass? loadedAs, List<string> notes)
    {
        var objective = new XGBoostObjective(booster);
        RequireSupported(booster, objective);
        var fields = Enumerable.Range(0, booster.FeatureCount).Select(index => FieldOf(booster, index)).ToList();
        var isPositional = fields.Index().All(field => field.Item.Name == $"f{field.Index}");
        var builder = new ModelBuilder { IsPositional = isPositional };
        int[] columns = [.. fields.Select(field => AddInput(builder, field, settings.Missing ?? float.NaN))];
        NoteCodes(booster, fields, notes);

        var margins = booster.LinearWeights is { } weights
            ? AddLinear(builder, columns, weights, objective.BaseMargins())
            : new XGBoostTrees(booster, builder, columns).Add(objective.BaseMargins(), notes);
        return builder.Build(objective.AddOutputs(builder, margins, settings, loadedAs));
    }

    private static void RequireSupported(Booster booster, XGBoostObjective objective)
    {
        Damage.Unless(
            booster.FeatureCount is > 0 and <= MostFeatures
            && booster.ClassCount >= 0 && booster.OutputCount <= MostOutputs,
            $"It must have 1 to {MostFeatures} features and at most {MostOutputs} classes or targets.");
        Damage.Unless(
            booster.FeatureNames.Length == 0 || booster.FeatureNames.Length == booster.FeatureCount,
            "It has another number of feature names than of features.");
        var refusals = new Refusals(Name);
        if (!objective.IsKnown)
        {
            refusals.Add($"the objective {UserText.Quote(booster.Objective)}");
        }
        else if (objective.IsMulticlass != booster.ClassCount > 1)
        {
            refusals.Add($"num_class {booster.ClassCount} with the objective {booster.Objective}");
        }

        if (booster.TargetCount > 1 && booster.ClassCount > 1)
        {
            refusals.Add($"{booster.TargetCount} targets with {booster.ClassCount} classes each");
        }

        refusals.ThrowIfAny("Train it with one of XGBoost's own objectives, and save it again.");
    }

    private static InputField FieldOf(Booster booster, int index)
    {
        var name = booster.FeatureNames.ElementAtOrDefault(index) ?? $"f{index}";
        if (booster.Categories.ElementAtOrDefault(index) is { Length: > 0 } categories)
        {
            return new(name, InputType.Category)
            {
                Categories = [.. categories],
                UnseenCategories = UnseenCategoryRule.Reject,
            };
        }

        return new(name) { AcceptsBooleans = booster.FeatureTypes.ElementAtOrDefault(index) is null or "i" };
    }

    private static void NoteCodes(Booster booster, List<InputField> fields, List<string> notes)
    {
        var coded = fields.Zip(booster.FeatureTypes)
            .Where(feature => feature is { First.Type: InputType.Number, Second: "c" or "categorical" });
        notes.AddRange(CategoryCodes.Note([.. coded.Select(feature => feature.First.Name)]));
    }

    private static int AddInput(ModelBuilder builder, InputField field, float missing)
    {
        var column = builder.AddInput(field);
        if (float.IsNaN(missing))
        {
            return column;
        }

        var rounded = builder.Apply(Operation.RoundToFloat, column);
        var isMissing = builder.Apply(Operation.Equal, rounded, builder.Constant(missing));
        return builder.Apply(Operation.If, isMissing, builder.Constant(double.NaN), column);
    }

    // gblinear leaves a missing value's term out, and adds the first output's base score to every output.
    private static ImmutableArray<int> AddLinear(
        ModelBuilder builder, int[] columns, float[] weights, ImmutableArray<double> baseMargins)
    {
        var outputs = baseMargins.Length;
        Damage.Unless(weights.Length == (columns.Length + 1L) * outputs, "It has the wrong number of weights.");
        var values = columns.Select(column =>
            builder.Apply(Operation.Coalesce, builder.Apply(Operation.RoundToFloat, column), builder.Constant(0)));
        var byOutput = Enumerable.Range(0, outputs)
            .SelectMany(output => columns.Select((_, feature) => (double)weights[(feature * outputs) + output]));
        var intercepts = weights[^outputs..].Select(bias => baseMargins[0] + bias);
        return builder.Add(new LinearStep([.. values], [.. byOutput], [.. intercepts]));
    }
}

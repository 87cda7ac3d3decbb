using System.Text;
using Serving.Common;
using Serving.Formats.CatBoost;
using Serving.Formats.Python;
using Serving.Formats.ScikitLearn;
using Serving.Formats.Sources;
using Serving.Formats.XGBoost;
using Serving.Inference;
using Serving.Inference.Schema;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlDotNet.RepresentationModel;

namespace Serving.Formats.Mlflow;

/// <summary>Imports the flavour of an MLflow model folder that we can read, and applies its signature.</summary>
internal static class MlflowImporter
{
    private const string Name = "MLflow";

    private const string OrderWarning =
        "The signature lists the columns in another order than training did. Serving binds them by name, but MLflow " +
        "passes them to LightGBM in the signature's order, so MLflow's own scores differ. Log the model with the " +
        "signature of its training data.";

    // The YAML library builds a document by recursion.
    private const int MostDepth = 32;

    // Each flavour, and its key that holds the model's path.
    private static readonly (string Flavour, string Key)[] Flavours =
    [
        ("xgboost", "data"), ("lightgbm", "data"), ("catboost", "data"), ("sklearn", "pickled_model"), ("onnx", "data"),
        ("spark", "model_data"),
    ];

    public static bool Recognises(ModelFolder folder) => folder.Contains(ModelImporter.ManifestFile);

    public static ImportedModel Import(ModelFolder folder, ImportContext context) => Damage.Guard(Name, () =>
    {
        var manifest = Parse(Encoding.UTF8.GetString(folder.Read(ModelImporter.ManifestFile)));
        var flavours = Child(manifest, "flavors") as YamlMappingNode;
        Damage.Unless(flavours is not null, "Its MLmodel file lists no flavors.");
        if (Child(Child(flavours, "serving"), "data") is { } ours)
        {
            var hasOthers = Flavours.Any(known => Child(flavours, known.Flavour) is not null);
            var own = FormatDetection.ImportFile(folder.Read(ours.ToString()), context);
            return own with { MlflowFolder = hasOthers ? folder.Readers : null };
        }

        var path = Flavours.Select(known => Child(Child(flavours, known.Flavour), known.Key)?.ToString())
            .FirstOrDefault(found => found is not null) ?? throw Unreadable(flavours);

        var files = folder.Folder(path);
        Damage.Unless(!Recognises(files), "It holds another MLflow model.");
        var xgboost = Child(flavours, "xgboost");
        var signature = MlflowSignature.Parse(Child(Child(manifest, "signature"), "inputs")?.ToString());
        context.DeclaredTypes = signature?.Types;
        var imported = files.Files.Count > 0
            ? FormatDetection.Import(files, context)
            : ImportFile(folder.Read(path), flavours, context);
        if (Child(flavours, "lightgbm") is not null && signature?.HasAnotherOrder(imported.Model.Schema) == true)
        {
            imported = imported with { Warnings = imported.Warnings.Add(OrderWarning) };
        }

        var model = signature?.ApplyTo(imported.Model) ?? imported.Model;
        var reply = xgboost is not null && DeclaresParams(manifest)
            ? MlflowReply.Unavailable("The model's signature has params, which change what XGBoost would give.")
            : ReplyOfMethod(flavours, model) ?? signature?.ApplyTo(imported.Reply) ?? imported.Reply;
        return imported with
        {
            Format = $"{Name} ({imported.Format})",
            MlflowFolder = folder.Readers,
            InputExample = ExampleOf(folder, Child(manifest, "saved_input_example_info")),
            Model = model.With(model.Output with { MlflowReply = reply }),
            Notes = reply.Shortfall is "" ? imported.Notes : imported.Notes.Add($"On /invocations: {reply.Shortfall}"),
        };
    });

    private static ImportedModel ImportFile(byte[] content, YamlNode flavours, ImportContext context) =>
        Child(flavours, "xgboost") is { } xgboost && XGBoostImporter.Recognises(content)
            ? XGBoostImporter.Import(content, context, ClassOf(xgboost))
        : Child(flavours, "catboost") is { } catboost && CatBoostFile.Recognises(content)
            ? CatBoostImporter.Import(content, CatBoostImporter.ClassNamed(Child(catboost, "model_type")?.ToString()))
        : Unpacker.IsZip(content) && ModelFolder.FromZip(content) is var zip && SkopsReader.Recognises(zip)
            ? ScikitLearnImporter.Import(() => SkopsReader.Read(zip), context)
            : FormatDetection.ImportFile(content, context);

    // Before 1.22, MLflow logged only boosters and named no class.
    private static PythonClass ClassOf(YamlNode xgboost) => Child(xgboost, "model_class")?.ToString() switch
    {
        null => PythonClass.Booster,
        var name when name.EndsWith("Booster", StringComparison.Ordinal) => PythonClass.Booster,
        var name when name.EndsWith("Classifier", StringComparison.Ordinal) => PythonClass.Classifier,
        _ => PythonClass.Regressor,
    };

    // Before 2.16, MLflow saved only the rows, without the key under which a request holds them.
    private static Func<byte[]>? ExampleOf(ModelFolder folder, YamlNode? about)
    {
        if (Child(about, "serving_input_path")?.ToString() is { } request && folder.Contains(request))
        {
            return () => folder.Read(request);
        }

        var path = Child(about, "artifact_path")?.ToString();
        return path is null || !folder.Contains(path) ? null
            : Child(about, "pandas_orient") is null ? () => folder.Read(path)
            : () => [.. "{\"dataframe_split\":"u8, .. folder.Read(path), (byte)'}'];
    }

    // A scikit-learn model can be logged to answer with another of its methods than predict.
    private static MlflowReply? ReplyOfMethod(YamlNode flavours, Model model) =>
        Child(Child(flavours, "python_function"), "predict_fn")?.ToString() switch
        {
            null or "predict" => null,
            "predict_proba" when model.Outputs is [{ Probabilities.IsEmpty: false }] =>
                MlflowReply.Of(ResultKind.Probabilities),
            var method => MlflowReply.Unavailable($"MLflow would answer with the method {UserText.Quote(method)}."),
        };

    // MLflow passes these, with their defaults, to XGBoost's predict. Its other flavours here ignore them.
    private static bool DeclaresParams(YamlNode manifest) =>
        Child(Child(manifest, "signature"), "params")?.ToString() is not (null or "" or "null" or "[]");

    private static InvalidModelException Unreadable(YamlMappingNode flavours)
    {
        var names = UserText.List([.. flavours.Children.Keys.Select(key => key.ToString())]);
        var isOwnCode = Child(Child(flavours, "python_function"), "python_model") is not null;
        return new InvalidModelException(
            $"This MLflow model has the flavours {names}, and Serving reads " +
            $"{string.Join(", ", Flavours.Select(known => known.Flavour))}. " +
            (isOwnCode
                ? "A PythonModel is your own code, which Serving never runs. Log the model that it wraps."
                : "Log it in one of those, or convert it to ONNX or PMML."));
    }

    private static YamlNode? Child(YamlNode? node, string key) =>
        node is YamlMappingNode mapping && mapping.Children.TryGetValue(key, out var child) ? child : null;

    private static YamlNode Parse(string text)
    {
        try
        {
            RequirePlain(new Parser(new StringReader(text)));
            var stream = new YamlStream();
            stream.Load(new StringReader(text));
            return stream.Documents[0].RootNode;
        }
        catch (YamlException error)
        {
            throw new InvalidDataException($"Its MLmodel file is not YAML at line {error.Start.Line}.", error);
        }
    }

    // Aliases could make a small file stand for a huge or endless document, and MLflow writes few if any.
    private static void RequirePlain(Parser parser)
    {
        var (depth, aliases) = (0, 0);
        int? anchorDepth = null;
        while (parser.MoveNext())
        {
            anchorDepth ??= parser.Current is NodeEvent { Anchor.IsEmpty: false } ? depth : null;
            depth += parser.Current!.NestingIncrease;
            anchorDepth = depth > anchorDepth ? anchorDepth : null;
            aliases += parser.Current is AnchorAlias ? 1 : 0;
            Damage.Unless(anchorDepth is null || parser.Current is not AnchorAlias, "Its MLmodel file nests aliases.");
            Damage.Unless(depth <= MostDepth && aliases <= MostDepth, "Its MLmodel file is nested too deeply.");
        }
    }
}

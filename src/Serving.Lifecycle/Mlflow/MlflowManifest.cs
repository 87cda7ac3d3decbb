using System.Text;
using System.Text.Json;
using Serving.Formats;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Registry;
using YamlDotNet.RepresentationModel;
using YamlDotNet.Serialization;

namespace Serving.Lifecycle.Mlflow;

/// <summary>The MLmodel file that makes one of our model files a folder that MLflow's clients can load.</summary>
internal static class MlflowManifest
{
    private const string Loader = "serving.mlflow";

    /// <summary>Stores the manifest, and returns the files of a folder that holds only that.</summary>
    public static async Task<Dictionary<string, Artifact>> StoreAsync(
        ModelRegistry registry, Model model, string? runId, CancellationToken cancellation = default) =>
        new() { [ModelImporter.ManifestFile] = await registry.Artifacts.WriteAsync(Write(model, runId), cancellation) };

    /// <summary>Stores an imported MLflow folder as it is, but with our flavour beside those that it has.</summary>
    public static async Task<Dictionary<string, Artifact>> StoreAsync(
        ModelRegistry registry, IReadOnlyDictionary<string, Func<byte[]>> folder, CancellationToken cancellation)
    {
        var files = new Dictionary<string, Artifact>();
        foreach (var (path, read) in folder)
        {
            var content = path == ModelImporter.ManifestFile ? WithOurFlavour(read()) : read();
            files[path] = await registry.Artifacts.WriteAsync(content, cancellation);
        }

        return files;
    }

    // The importer has read this manifest, so it is sound.
    private static byte[] WithOurFlavour(byte[] manifest)
    {
        var yaml = new YamlStream();
        yaml.Load(new StringReader(Encoding.UTF8.GetString(manifest)));
        var flavours = (YamlMappingNode)yaml.Documents[0].RootNode["flavors"];
        flavours.Children["serving"] = new YamlMappingNode { { "data", ModelImporter.BundledModel } };
        flavours.Children.TryAdd(
            "python_function",
            new YamlMappingNode { { "loader_module", Loader }, { "data", ModelImporter.BundledModel } });
        using var text = new StringWriter();
        yaml.Save(text, assignAnchors: false);
        return Encoding.UTF8.GetBytes(text.ToString());
    }

    private static byte[] Write(Model model, string? runId)
    {
        var inputs = model.Schema.Fields.Select(field => Column(field.Name, TypeOf(field.Type)));
        var output = Output(model.Outputs);
        var manifest = new
        {
            flavors = new
            {
                python_function = new { loader_module = Loader, data = ModelImporter.BundledModel },
                serving = new { data = ModelImporter.BundledModel },
            },

            // This tells MLflow that the model checks its own input. It would otherwise refuse integers for a double.
            is_signature_from_type_hint = true,
            run_id = runId,
            signature = new
            {
                inputs = JsonSerializer.Serialize(inputs),
                outputs = JsonSerializer.Serialize(new[] { output }),
            },
        };
        var yaml = new SerializerBuilder()
            .WithQuotingNecessaryStrings()
            .ConfigureDefaultValuesHandling(DefaultValuesHandling.OmitNull)
            .Build();
        return Encoding.UTF8.GetBytes(yaml.Serialize(manifest));
    }

    private static object Column(string name, string type) => new { type, name, required = true };

    // Several outputs are one array, as MLflow describes those of scikit-learn's predict.
    private static object Output(ModelOutputs outputs)
    {
        var (columnType, dtype) = new Result(ResultKind.Prediction).TypeIn(outputs) switch
        {
            CellType.Real => ("double", "float64"),
            CellType.Whole => ("long", "int64"),
            CellType.Boolean => ("boolean", "bool"),
            _ => ("string", outputs.All(output => output.IsClassifier) ? "str" : "object"),
        };
        return !outputs.AreSeveral ? Column("prediction", columnType) : new Dictionary<string, object>
        {
            ["type"] = "tensor",
            ["tensor-spec"] = new { dtype, shape = new[] { -1, outputs.Count } },
        };
    }

    private static string TypeOf(InputType type) => type switch
    {
        InputType.Number => "double",
        InputType.Boolean => "boolean",
        _ => "string",
    };
}

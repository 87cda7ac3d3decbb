using System.Text;
using System.Text.Json;
using Serving.Formats;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Registry;
using YamlDotNet.Serialization;

namespace Serving.Lifecycle.Mlflow;

/// <summary>The MLmodel file that makes one of our model files a folder that MLflow's clients can describe.</summary>
internal static class MlflowManifest
{
    /// <summary>Stores the manifest, and returns the files of a folder that holds only that.</summary>
    public static async Task<Dictionary<string, Artifact>> StoreAsync(
        ModelRegistry registry, Model model, string? runId, CancellationToken cancellation = default) =>
        new() { [ModelImporter.ManifestFile] = await registry.Artifacts.WriteAsync(Write(model, runId), cancellation) };

    private static byte[] Write(Model model, string? runId)
    {
        var inputs = model.Schema.Fields.Select(field => Column(field.Name, TypeOf(field.Type)));
        var output = Output(model.Outputs);
        var manifest = new
        {
            flavors = new { serving = new { data = ModelImporter.BundledModel } },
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

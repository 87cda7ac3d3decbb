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
        var output = Column("prediction", TypeOf(model.Output));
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

    private static string TypeOf(ModelOutput output) =>
        (output.IsClassifier ? TypedLabels.TypeOf([.. output.Labels]) : CellType.Real) switch
        {
            CellType.Real => "double",
            CellType.Whole => "long",
            CellType.Boolean => "boolean",
            _ => "string",
        };

    private static string TypeOf(InputType type) => type switch
    {
        InputType.Number => "double",
        InputType.Boolean => "boolean",
        _ => "string",
    };
}

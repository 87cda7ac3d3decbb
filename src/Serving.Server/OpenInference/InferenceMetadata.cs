using System.Globalization;
using Serving.Inference.Schema;
using Serving.Registry;
using Serving.Server.OpenInference.Tensors;
using Serving.Server.Routing;
using Serving.V2;
using static Serving.V2.ModelMetadataResponse.Types;

namespace Serving.Server.OpenInference;

/// <summary>What the server and its models say of themselves, over REST and gRPC alike.</summary>
internal sealed class InferenceMetadata(Router router)
{
    private const string Platform = "serving";

    public bool IsReady => router.IsReady;

    public static ServerMetadataResponse DescribeServer() =>
        new() { Name = Platform, Version = ModelServer.Release, Extensions = { "binary_tensor_data" } };

    /// <summary>Reads what stands for the version. An @ marks an alias that looks like a stage or a number.</summary>
    public static VersionSelector? ParseVersion(string? text) => text switch
    {
        null or "" => null,
        ['@', .. var alias] => VersionSelector.ForAlias(alias),
        _ when text.All(char.IsAsciiDigit) => VersionSelector.ForNumber(VersionSelector.ParseNumber(text)),
        _ when Enum.GetNames<Stage>().Contains(text, StringComparer.OrdinalIgnoreCase) =>
            VersionSelector.ForStage(StageNames.Parse(text)),
        _ => VersionSelector.ForAlias(text),
    };

    public static string NumberOf(ModelVersion version) => version.Number.ToString(CultureInfo.InvariantCulture);

    /// <summary>Whether the version can score, once any load of it has ended.</summary>
    /// <exception cref="RegistryException">There is no such model or version.</exception>
    public async Task<bool> IsReadyAsync(string model, string? version, CancellationToken cancellation)
    {
        var load = FindLoad(model, version);
        await load.Finished.WaitAsync(cancellation);
        return load.Loaded is not null;
    }

    public async Task<ModelMetadataResponse> DescribeAsync(string name, string? version, CancellationToken cancellation)
    {
        var model = (await FindLoad(name, version).Outcome.WaitAsync(cancellation)).Model;
        var outputs = OutputTensor.Offered(model.Outputs);
        return new ModelMetadataResponse
        {
            Name = name,
            Versions = { router.Table.Registry.GetModel(name).Versions.Select(NumberOf) },
            Platform = Platform,
            Inputs = { model.Schema.Fields.Select(field => Describe(field.Name, TypeOf(field.Type), width: 1)) },
            Outputs = { outputs.Select(output => Describe(output.Name, output.Type, output.Result.Width)) },
        };
    }

    private VersionLoad FindLoad(string model, string? version) =>
        router.Find(model, ParseVersion(version) ?? VersionSelector.Production).Load;

    private static TensorMetadata Describe(string name, DataType type, int width) =>
        new() { Name = name, Datatype = type.Name(), Shape = { -1, width } };

    private static DataType TypeOf(InputType type) => type switch
    {
        InputType.Number => DataType.Fp64,
        InputType.Boolean => DataType.Bool,
        _ => DataType.Bytes,
    };
}

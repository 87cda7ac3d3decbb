using Serving.Inference;
using Serving.Lifecycle.Recipes;
using Serving.Lifecycle.Training;
using Serving.Registry;
using Serving.Training;

namespace Serving.Lifecycle.Demo;

/// <summary>A forest in Production and a stack in Staging, trained on a small synthetic data set.</summary>
public static class DemoModel
{
    public const string Name = "demo";

    private const string DataName = "synthetic-churn.csv";
    private const string DataTag = "data";
    private const string Synthetic = "synthetic";

    private static readonly (Algorithm Algorithm, Stage Stage)[] Versions =
        [(Algorithm.Forest, Stage.Production), (Algorithm.Stack, Stage.Staging)];

    /// <summary>Trains the versions that the home lacks. Those that it has keep their stages.</summary>
    /// <returns>The model, and how many versions were trained.</returns>
    public static async Task<(RegisteredModel Model, int Trained)> EnsureAsync(
        ModelRegistry registry, string actor, CancellationToken cancellation = default)
    {
        var existing = (await registry.Models.FindAsync(Name, cancellation))?.Versions ?? [];
        var lacking = Versions.Skip(existing.Count(IsDemo)).ToList();
        if (lacking.Count > 0 && !existing.All(IsDemo))
        {
            throw new InvalidInputException(
                $"This home has a model of your own named '{Name}'. Run the demo in another, with --home.");
        }

        foreach (var (algorithm, stage) in lacking)
        {
            await TrainAsync(registry, algorithm, stage, actor, cancellation);
        }

        return (await registry.Models.GetAsync(Name, cancellation), lacking.Count);
    }

    private static bool IsDemo(ModelVersion version) => version.Tags.GetValueOrDefault(DataTag) == Synthetic;

    private static async Task TrainAsync(
        ModelRegistry registry, Algorithm algorithm, Stage stage, string actor, CancellationToken cancellation)
    {
        await using var stream = typeof(DemoModel).Assembly.GetManifestResourceStream(DataName)!;
        var content = new byte[stream.Length];
        await stream.ReadExactlyAsync(content, cancellation);
        var version = new NewVersion(Name)
        {
            Stage = stage,
            Description = "Trained on synthetic data about made-up subscribers.",
            Tags = new Dictionary<string, string> { [DataTag] = Synthetic },
        };
        var recipe = new Recipe { Training = new() { Target = "churn", Algorithm = algorithm, Reports = false } };
        var data = new TrainingData(recipe, new DataContent(DataName, content), outOfTime: []);
        await new TrainingRunner(registry, recipe, data, actor).TrainAsync(version, progress: null, cancellation);
    }
}

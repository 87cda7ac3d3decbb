using Serving.Inference;
using Serving.Inference.Drift;
using Serving.Inference.Files;
using Serving.Inference.Schema;
using Serving.Inference.Steps;
using Serving.Inference.Trees;
using Serving.Lifecycle.Versions;
using Serving.Registry;

namespace Serving.Benchmarks.Wire;

/// <summary>A binary classifier of 30 numbers, shaped as XGBoost's are: full trees, with 255 cuts a feature.</summary>
internal sealed class WireModel
{
    public const int Fields = 30;

    private readonly Random random;

    public WireModel(string name, int trees, int depth = 6, int seed = 1)
    {
        (Name, random) = (name, new Random(seed));
        var builder = new ModelBuilder();
        int[] inputs = [.. FieldNames.Select(field => builder.AddInput(new InputField(field)))];
        Tree[] forest = [.. Enumerable.Range(0, trees).Select(_ => Grow(depth))];
        var margin = builder.Add(new TreeEnsembleStep([.. inputs], [.. forest], [0], Precision.Binary32));
        var probability = builder.Add(new LinkStep(Link.Logistic, margin))[0];
        var model = builder.Build(ModelOutput.Classification(["No", "Yes"], builder.WithComplement(probability)));

        // As a trained model has, so that its drift is tracked.
        double[][] Uniform(int columns) => [.. new double[columns].Select(_ => Draw(count: 1000))];
        Model = model.With(Reference.Of(model, Uniform(Fields), predictions: [], Uniform(columns: 2)));
    }

    public static string[] FieldNames { get; } = [.. Enumerable.Range(1, Fields).Select(field => $"feature_{field}")];

    public string Name { get; }

    public Model Model { get; }

    /// <summary>Makes a home with these models in Production.</summary>
    public static async Task<string> RegisterAsync(string home, params WireModel[] models)
    {
        using var registry = await ModelRegistry.OpenAsync(home);
        foreach (var model in models)
        {
            var version = new NewVersion(model.Name) { Stage = Stage.Production };
            await new VersionManager(registry).RegisterAsync(version, ModelFile.Write(model.Model), "benchmark");
        }

        return home;
    }

    private double[] Draw(int count) => [.. Enumerable.Range(0, count).Select(_ => random.NextDouble())];

    private Tree Grow(int depth)
    {
        var tree = new TreeBuilder();
        int Add(int levels) => levels == 0
            ? tree.AddLeaf((random.NextSingle() - 0.5f) / 4)
            : tree.AddSplit(
                Split.AtMost(random.Next(Fields), random.Next(1, 256) / 256.0, missingGoesLeft: random.Next(2) == 0),
                Add(levels - 1),
                Add(levels - 1));
        return tree.Build(Add(depth));
    }
}

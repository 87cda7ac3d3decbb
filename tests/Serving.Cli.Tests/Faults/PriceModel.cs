using Serving.Inference;
using Serving.Inference.Files;
using Serving.Inference.Schema;
using Serving.Inference.Steps;
using Serving.Inference.Trees;

namespace Serving.Cli.Tests.Faults;

/// <summary>Predicts <c>factor * size</c>, so that an answer shows which file gave it.</summary>
internal static class PriceModel
{
    private const int Depth = 8;

    /// <param name="trees">Of 511 nodes each. They add up to nothing, and give the model its bulk.</param>
    public static byte[] File(int factor, int trees = 1)
    {
        var random = new Random(factor);
        var builder = new ModelBuilder();
        var size = builder.AddInput(new InputField("size") { Example = 3 });
        var forest = Enumerable.Range(0, trees).Select(_ => Grow(random));
        var nothing = builder.Add(new TreeEnsembleStep([size], [.. forest], [-trees], Precision.Binary64))[0];
        var price = builder.Add(new LinearStep([size, nothing], [factor, 1], [0]))[0];
        return ModelFile.Write(builder.Build(ModelOutput.Regression(price)));
    }

    private static Tree Grow(Random random)
    {
        var tree = new TreeBuilder();
        int Add(int depth) => depth == 0
            ? tree.AddLeaf(1, weight: 1)
            : tree.AddSplit(Split.AtMost(0, random.Next(1000), true), Add(depth - 1), Add(depth - 1), 1 << depth);
        return tree.Build(Add(Depth));
    }
}

using System.Collections.Immutable;
using Serving.Inference.Columns;
using Serving.Inference.Schema;
using Serving.Inference.Trees;

namespace Serving.Inference.Tests.Engines;

/// <summary>A seeded random ensemble, and rows that land on, beside and far from its splits.</summary>
internal sealed record RandomEnsemble(
    int Seed, int Features, int Trees, int MostLeaves, int Outputs, int Categories, Precision Precision)
{
    public static readonly double[] SpecialValues =
    [
        double.NaN, double.PositiveInfinity, double.NegativeInfinity, 0.0, -0.0, double.Epsilon, -double.Epsilon,
        double.MaxValue, double.MinValue, -1, 0.5, int.MaxValue, int.MinValue, 4294967296, 1000000001.5,
    ];

    /// <summary>How many different leaves a tree may have.</summary>
    public int DifferentLeaves { get; init; } = int.MaxValue;

    /// <summary>Each output is exposed as a probability, so that every sum is compared.</summary>
    public Model BuildModel()
    {
        var random = new Random(Seed);
        var builder = new ModelBuilder();
        var inputs = Enumerable.Range(0, Features).Select(index => builder.AddInput(new InputField($"f{index}")));
        ImmutableArray<int> features = [.. inputs.Reverse()];
        var baseScores = Enumerable.Range(0, Outputs).Select(_ => random.NextDouble());
        var trees = Enumerable.Range(0, Trees).Select(_ => NextTree(random));
        var sums = builder.Add(new TreeEnsembleStep(features, [.. trees], [.. baseScores], Precision));
        return builder.Build(ModelOutput.Classification(sums.Select(column => $"class{column}"), sums));
    }

    public Batch BuildRows(Model model, int rows)
    {
        var random = new Random(Seed + 1);
        var ensemble = (TreeEnsembleStep)model.Steps[0];
        var splits = ensemble.Trees.SelectMany(tree => tree.Nodes).Where(node => !node.IsLeaf)
            .ToLookup(node => ensemble.Inputs[node.Split.Feature], node => node.Split);
        var batch = new Batch(model.Schema, rows);
        batch.AddRows(rows);
        for (var field = 0; field < Features; field++)
        {
            var near = splits[field].ToList();
            batch.SetNumbers(field, [.. Enumerable.Range(0, rows).Select(_ => NextValue(random, near))]);
        }

        return batch;
    }

    private double NextValue(Random random, List<Split> splits)
    {
        if (splits.Count == 0 || random.Next(6) == 0)
        {
            return SpecialValues[random.Next(SpecialValues.Length)];
        }

        var split = splits[random.Next(splits.Count)];
        var value = split.IsCategorical ? random.Next(-1, Categories + 1) : split.Threshold;
        return random.Next(6) switch
        {
            0 => Math.BitIncrement(value),
            1 => Math.BitDecrement(value),
            2 => (float)value,
            _ => value,
        };
    }

    private Tree NextTree(Random random)
    {
        var width = random.Next(2) == 0 ? 1 : random.Next(1, Outputs + 1);
        var leaves = random.Next(3) == 0 ? MostLeaves : random.Next(1, MostLeaves + 1);
        var isLopsided = random.Next(5) == 0;
        var builder = new TreeBuilder();
        List<double[]> made = [];
        int Grow(int count)
        {
            if (count == 1)
            {
                // Mixed magnitudes, so that adding in another order would change the bits.
                var values = Enumerable.Range(0, width)
                    .Select(_ => (random.NextDouble() - 0.5) * (1 << random.Next(20)));
                made.Add(made.Count < DifferentLeaves ? [.. values] : made[random.Next(made.Count)]);
                return builder.AddLeaf(made[^1], random.Next(100));
            }

            var left = !isLopsided ? random.Next(1, count) : random.Next(2) == 0 ? 1 : count - 1;
            return builder.AddSplit(NextSplit(random), Grow(left), Grow(count - left), random.Next(100));
        }

        return builder.Build(Grow(leaves), random.Next(Outputs - width + 1));
    }

    private Split NextSplit(Random random)
    {
        var feature = random.Next(Features);
        var missingGoesLeft = random.Next(2) == 0;
        if (Categories > 0 && random.Next(3) == 0)
        {
            var categories = Enumerable.Range(-1, Categories + 1).Where(_ => random.Next(2) == 0);
            return Split.OneOf(feature, categories, missingGoesLeft);
        }

        var threshold = random.Next(8) switch
        {
            0 => SpecialValues[random.Next(1, SpecialValues.Length)],
            1 => random.Next(-3, 4),
            _ => (random.NextDouble() - 0.5) * 100,
        };
        return Split.AtMost(feature, threshold, missingGoesLeft);
    }
}

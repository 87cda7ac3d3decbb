using System.Collections.Immutable;
using Serving.Common;
using Serving.Inference;
using Serving.Inference.Steps;
using Serving.Inference.Trees;

namespace Serving.Formats.LightGbm;

/// <summary>Converts LightGBM's trees, whose splits compare doubles and have three ways with missing values.</summary>
internal sealed class LightGbmTrees(ModelBuilder builder, int[] columns)
{
    // LightGBM reads any value this close to zero as zero.
    private const double NearZero = 1e-35f;

    // The bits of a split's decision_type.
    private const int Categorical = 1;
    private const int DefaultLeft = 2;
    private const int MissingType = 12;
    private const int ZeroIsMissing = 4;
    private const int NaNIsMissing = 8;

    private readonly EnsembleFeatures features = new();

    public ImmutableArray<int> Add(List<LightGbmBlock> blocks, int outputs)
    {
        if (blocks.Any(LinearLeaves.AreIn))
        {
            var linear = new LinearLeaves(builder, columns, features);
            foreach (var (index, block) in blocks.Index())
            {
                linear.Finish(WithSplits(block), block, index % outputs);
            }

            return linear.AddScores(outputs);
        }

        ImmutableArray<Tree> trees = [.. blocks.Select((block, index) => Convert(block, index % outputs))];
        return builder.Add(new TreeEnsembleStep(features.Columns, trees, [.. new double[outputs]], Precision.Binary64));
    }

    private Tree Convert(LightGbmBlock block, int output)
    {
        var (tree, counts) = (WithSplits(block), block.Numbers("leaf_count"));
        foreach (var (leaf, value) in block.Numbers("leaf_value").Index())
        {
            tree.AddLeaf(value, counts.ElementAtOrDefault(leaf));
        }

        return tree.Build(0, output);
    }

    // The splits come first and the leaves after them. A child of -1 - n is leaf n.
    private TreeBuilder WithSplits(LightGbmBlock block)
    {
        var leafCount = block.Integer("num_leaves");
        Damage.Unless(leafCount == block.Words("leaf_value").Length, "A tree has the wrong number of leaves.");
        var splits = ReadSplits(block, leafCount - 1);
        var (lefts, rights) = (block.Integers("left_child"), block.Integers("right_child"));
        var counts = block.Numbers("internal_count");
        int NodeOf(long child) =>
            child < -leafCount || child >= splits.Length ? -1 : (int)(child < 0 ? splits.Length + ~child : child);

        var tree = new TreeBuilder();
        foreach (var (node, split) in splits.Index())
        {
            tree.AddSplit(split, NodeOf(lefts[node]), NodeOf(rights[node]), counts.ElementAtOrDefault(node));
        }

        return tree;
    }

    private Split[] ReadSplits(LightGbmBlock block, int count)
    {
        var (indices, types) = (block.Integers("split_feature"), block.Integers("decision_type"));
        var (boundaries, words) = (block.Integers("cat_boundaries"), block.Integers("cat_threshold"));
        var thresholds = block.Numbers("threshold");
        Damage.Unless(
            indices.All(index => index >= 0 && index < columns.Length),
            "A tree splits on a feature that the model does not have.");
        var wordsRead = 0L;
        long[] SetOf(int set)
        {
            var bits = words[checked((int)boundaries[set])..checked((int)boundaries[set + 1])];
            wordsRead += bits.Length;
            Damage.Unless(wordsRead <= words.Length, "Its category sets overlap.");
            return bits;
        }

        return
        [
            .. Enumerable.Range(0, count).Select(node => (types[node] & Categorical) != 0
                ? CategoricalSplit(columns[indices[node]], SetOf((int)thresholds[node]))
                : NumericSplit(columns[indices[node]], thresholds[node], types[node])),
        ];
    }

    // A value is cut to an integer, so -0.5 is category 0. A missing value always goes right.
    private Split CategoricalSplit(int column, long[] bits)
    {
        var codes = Enumerable.Range(0, bits.Length * 32).Where(code => ((bits[code / 32] >> (code % 32)) & 1) == 1);
        return Split.OneOf(features.Of(builder.Apply(Operation.Truncate, column)), codes, missingGoesLeft: false);
    }

    private Split NumericSplit(int column, double threshold, long type)
    {
        var bound = threshold switch
        {
            >= 0 and < NearZero => NearZero,
            >= -NearZero and < 0 => Math.BitDecrement(-NearZero),
            _ => threshold,
        };
        var defaultLeft = (type & DefaultLeft) != 0;
        return (type & MissingType) switch
        {
            0 => Split.AtMost(features.Of(column), bound, missingGoesLeft: 0 <= threshold),
            ZeroIsMissing => Split.AtMost(features.Of(WithZeroMissing(column)), bound, defaultLeft),
            NaNIsMissing => Split.AtMost(features.Of(column), bound, defaultLeft),
            _ => throw new InvalidDataException("A split has an unknown decision_type."),
        };
    }

    private int WithZeroMissing(int column)
    {
        var size = builder.Apply(Operation.Abs, column);
        var isZero = builder.Apply(Operation.LessOrEqual, size, builder.Constant(NearZero));
        return builder.Apply(Operation.If, isZero, builder.Constant(double.NaN), column);
    }
}

using System.Collections.Immutable;
using Serving.Common;
using Serving.Inference;
using Serving.Inference.Steps;
using Serving.Inference.Trees;

namespace Serving.Formats.LightGbm;

/// <summary>
/// Trees whose leaves are linear models. A leaf becomes a vector of its constant and its slopes, so the ensemble adds
/// up one linear model for each row. Where one of a leaf's features is missing LightGBM takes the leaf's plain value,
/// so further splits below each leaf test for that.
/// </summary>
internal sealed class LinearLeaves(ModelBuilder builder, int[] columns, EnsembleFeatures features)
{
    // Trees share their slopes' outputs until a leaf would grow wider than this.
    private const int UsualWidth = 32;
    private const long MostValues = 100_000_000;

    private readonly List<Group> groups = [];
    private readonly Dictionary<int, Group> openGroups = [];
    private long valueCount;

    public static bool AreIn(LightGbmBlock block) => block.GetValueOrDefault("is_linear", "0") != "0";

    /// <summary>Adds a tree's leaves to its splits, as the next nodes, and keeps the tree.</summary>
    public void Finish(TreeBuilder tree, LightGbmBlock block, int output)
    {
        var leaves = Read(block);
        var group = GroupFor(output, [.. leaves.SelectMany(leaf => leaf.Terms, (_, term) => term.Column)]);
        valueCount += leaves.Sum(leaf => 1L + leaf.Terms.Length) * (1 + group.Slopes.Count);
        InvalidModelException.ThrowUnless(
            valueCount <= MostValues,
            $"The linear trees of this LightGBM model need over {MostValues} leaf values. Train smaller trees.");

        // Nodes are added in the queue's order, so a child's number is known when it joins the queue.
        var next = (2 * leaves.Length) - 1;
        var deferred = new Queue<(Leaf Leaf, int Tested, bool LacksValue)>(leaves.Select(leaf => (leaf, 0, false)));
        while (deferred.TryDequeue(out var node))
        {
            var (leaf, tested, lacksValue) = node;
            if (lacksValue || tested == leaf.Terms.Length)
            {
                tree.AddLeaf(ValuesOf(leaf, group, lacksValue), lacksValue ? 0 : leaf.Count);
                continue;
            }

            var isMissing = features.Of(builder.Apply(Operation.IsMissing, leaf.Terms[tested].Column));
            tree.AddSplit(Split.AtMost(isMissing, 0.5, missingGoesLeft: false), next++, next++, leaf.Count);
            deferred.Enqueue((leaf, tested + 1, false));
            deferred.Enqueue((leaf, tested, true));
        }

        group.Trees.Add(tree);
    }

    /// <summary>Adds the ensemble, and then a linear step for each output, which gives its raw score.</summary>
    public ImmutableArray<int> AddScores(int outputs)
    {
        var (trees, starts, width) = (new List<Tree>(), new List<int>(), 0);
        foreach (var group in groups)
        {
            trees.AddRange(group.Trees.Select(tree => tree.Build(0, width)));
            starts.Add(width);
            width += 1 + group.Slopes.Count;
        }

        var sums = builder.Add(
            new TreeEnsembleStep(features.Columns, [.. trees], [.. new double[width]], Precision.Binary64));
        var terms = groups.Zip(starts, (group, start) => group.Slopes
                .Select(slope => Product(sums[start + 1 + slope.Value], slope.Key)).Prepend(sums[start])
                .Select(term => (group.Output, Term: term)))
            .SelectMany(each => each).ToLookup(each => each.Output, each => each.Term);
        return [.. Enumerable.Range(0, outputs).Select(output => Sum([.. terms[output]]))];
    }

    private static double[] ValuesOf(Leaf leaf, Group group, bool lacksValue)
    {
        var values = new double[1 + group.Slopes.Count];
        values[0] = lacksValue ? leaf.Value : leaf.Constant;
        foreach (var (column, slope) in lacksValue ? [] : leaf.Terms)
        {
            values[1 + group.Slopes[column]] += slope;
        }

        return values;
    }

    private Leaf[] Read(LightGbmBlock block)
    {
        var (values, counts) = (block.Numbers("leaf_value"), block.Numbers("leaf_count"));
        var constants = AreIn(block) ? block.Numbers("leaf_const") : values;
        var sizes = AreIn(block) ? block.Integers("num_features") : new long[values.Length];
        var (indices, slopes) = (block.Integers("leaf_features"), block.Numbers("leaf_coeff"));
        Damage.Unless(
            constants.Length == values.Length && sizes.Length == values.Length && slopes.Length == indices.Length
            && sizes.All(size => size >= 0 && size < values.Length) && sizes.Sum() == indices.Length
            && indices.All(index => index >= 0 && index < columns.Length),
            "The linear models of a tree do not fit its leaves or its features.");
        var terms = new Queue<(int, double)>(indices.Zip(slopes, (index, slope) => (columns[index], slope)));
        return
        [
            .. values.Select((value, leaf) => new Leaf(
                value,
                counts.ElementAtOrDefault(leaf),
                constants[leaf],
                [.. Enumerable.Range(0, (int)sizes[leaf]).Select(_ => terms.Dequeue())])),
        ];
    }

    private Group GroupFor(int output, HashSet<int> used)
    {
        if (!openGroups.TryGetValue(output, out var group)
            || used.Union(group.Slopes.Keys).Count() > Math.Max(UsualWidth, used.Count))
        {
            groups.Add(openGroups[output] = group = new Group(output));
        }

        foreach (var column in used.Order())
        {
            group.Slopes.TryAdd(column, group.Slopes.Count);
        }

        return group;
    }

    // A feature that no leaf of the row uses may be missing or infinite.
    private int Product(int slope, int column) =>
        builder.Apply(Operation.If, slope, builder.Apply(Operation.Multiply, slope, column), builder.Constant(0));

    private int Sum(ImmutableArray<int> terms) =>
        builder.Add(new LinearStep(terms, [.. terms.Select(_ => 1.0)], [0]))[0];

    private sealed record Leaf(double Value, double Count, double Constant, (int Column, double Slope)[] Terms);

    /// <summary>Trees of one output that add to the same constant and slopes.</summary>
    private sealed record Group(int Output)
    {
        public List<TreeBuilder> Trees { get; } = [];

        /// <summary>For the column of each feature, the place of its slope.</summary>
        public OrderedDictionary<int, int> Slopes { get; } = [];
    }
}

using System.Numerics;
using System.Runtime.InteropServices;
using Serving.Inference.Scoring;
using Serving.Inference.Trees;

namespace Serving.Inference.Explanations;

/// <summary>
/// Path-dependent TreeSHAP for a block of rows, one in each vector lane.
/// <para>
/// On the path to a leaf, let z be the product of the training shares at one player's splits, and s be 1 if the row
/// follows the path at all of them and otherwise 0. The player's factor is f(t) = z(1 - t) + st, and the leaf gives it
/// the integral from 0 to 1 of value * (s - z) / f(t) * (the product of every player's factor). That is a polynomial,
/// so a few points give the integral exactly. Products are carried down the tree and the leaves' sums back up, and
/// each edge credits its player with the change in (s - z) / f(t). The work is nodes times depth, and no step
/// subtracts large numbers, however deep the tree.
/// </para>
/// </summary>
internal readonly ref struct TreeShap
{
    private readonly Block block;
    private readonly Block contributions;
    private readonly int width;
    private readonly int levelCells;
    private readonly Scratch<Vector<double>> products;
    private readonly Scratch<Vector<double>> sums;
    private readonly Scratch<Vector<long>> follows;
    private readonly Scratch<Level> levels;

    // Of each player, the level that its last split on the path leads to, or 0.
    private readonly Scratch<int> lastLevels;

    /// <param name="contributions">A column for each input and combination, which is added to.</param>
    public TreeShap(in Block block, in Block contributions, TreeSizes sizes)
    {
        this.block = block;
        this.contributions = contributions;
        width = (block.Rows + Vector<double>.Count - 1) / Vector<double>.Count;
        levelCells = sizes.Points * width;
        products = new Scratch<Vector<double>>(sizes.Levels * levelCells);
        sums = new Scratch<Vector<double>>(sizes.Levels * levelCells);
        follows = new Scratch<Vector<long>>(sizes.Levels * width);
        levels = new Scratch<Level>(sizes.Levels);
        lastLevels = new Scratch<int>(sizes.Players);
        lastLevels.Span.Clear();
        products.Span[..levelCells].Fill(Vector<double>.One);
        Follows(0).Fill(Vector<long>.AllBitsSet);
    }

    public void Add(WeightedTree tree)
    {
        var rule = Quadrature.Of(tree.Points);
        levels.Span[0] = new Level { Node = tree.Reach(0), Share = 1 };
        for (var level = tree.Nodes[tree.Reach(0)].IsLeaf ? -1 : 0; level >= 0;)
        {
            ref var current = ref levels.Span[level];
            ref readonly var node = ref tree.Nodes.ItemRef(current.Node);
            if (!node.IsLeaf && current.ChildrenEntered < 2)
            {
                Choose(tree, node, level, rule.Length);
                Descend(++level, rule);
                continue;
            }

            if (!node.IsLeaf)
            {
                lastLevels.Span[tree.Features.Players[node.Split.Feature]] = current.Earlier;
            }

            if (level > 0)
            {
                // A leaf's sum is its value times its product.
                Ascend(level, node.IsLeaf ? products : sums, node.IsLeaf ? tree.ValueOf(current.Node) : 1, rule);
            }

            level--;
        }
    }

    public void Dispose()
    {
        products.Dispose();
        sums.Dispose();
        follows.Dispose();
        levels.Dispose();
        lastLevels.Dispose();
    }

    // Makes a split's next child the next level.
    private void Choose(WeightedTree tree, in TreeNode node, int level, int points)
    {
        ref var parent = ref levels.Span[level];
        var isLeft = parent.ChildrenEntered++ == 0;
        var following = Follows(level + 1);
        if (isLeft)
        {
            var feature = node.Split.Feature;
            ref var last = ref lastLevels.Span[tree.Features.Players[feature]];
            (parent.Earlier, parent.Input, last) = (last, tree.Features.Inputs[feature]!.Value, level + 1);
            sums.Span.Slice(level * levelCells, points * width).Clear();
            FindLeftRows(node.Split, tree.Features.Columns[feature], following);
        }

        var followed = Follows(parent.Earlier);
        for (var index = 0; index < following.Length; index++)
        {
            following[index] = followed[index] & (isLeft ? following[index] : ~following[index]);
        }

        var child = isLeft ? parent.Node + 1 : node.Right;
        var edgeShare = tree.ShareOf(parent.Node, child);
        var share = levels.Span[parent.Earlier].Share * edgeShare;
        levels.Span[level + 1] = new Level { Node = tree.Reach(child), EdgeShare = edgeShare, Share = share };
    }

    private void FindLeftRows(in Split split, int column, Span<Vector<long>> goLeft)
    {
        if (split.IsCategorical)
        {
            var lanes = MemoryMarshal.Cast<Vector<long>, long>(goLeft);
            var categories = block[column];
            for (var row = 0; row < categories.Length; row++)
            {
                lanes[row] = split.GoesLeft(categories[row]) ? -1 : 0;
            }

            return;
        }

        var values = block.Vectors(column);
        var threshold = new Vector<double>(split.Threshold);
        for (var index = 0; index < goLeft.Length; index++)
        {
            goLeft[index] = split.MissingGoesLeft
                ? ~Vector.GreaterThan(values[index], threshold)
                : Vector.LessThanOrEqual(values[index], threshold);
        }
    }

    // Replaces the player's factor in the product. A row stays on the path, leaves it here, or had left it already.
    private void Descend(int level, ReadOnlySpan<(double Point, double Weight)> rule)
    {
        var earlier = levels.Span[level - 1].Earlier;
        var (before, after) = (levels.Span[earlier].Share, levels.Span[level].Share);
        var hadLeft = new Vector<double>(levels.Span[level].EdgeShare);
        var followed = Follows(earlier);
        var following = Follows(level);
        for (var point = 0; point < rule.Length; point++)
        {
            var t = rule[point].Point;
            var inverse = 1 / ((before * (1 - t)) + t);
            var stays = new Vector<double>(((after * (1 - t)) + t) * inverse);
            var leaves = new Vector<double>(after * (1 - t) * inverse);
            var above = Cells(products, level - 1, point);
            var below = Cells(products, level, point);
            for (var index = 0; index < below.Length; index++)
            {
                var ratio = Vector.ConditionalSelect(followed[index], leaves, hadLeft);
                below[index] = above[index] * Vector.ConditionalSelect(following[index], stays, ratio);
            }
        }
    }

    // Credits the edge above a level, and adds the level's sum to its parent's.
    private void Ascend(
        int level, Scratch<Vector<double>> source, double scale, ReadOnlySpan<(double Point, double Weight)> rule)
    {
        var parent = levels.Span[level - 1];
        var (before, after) = (levels.Span[parent.Earlier].Share, levels.Span[level].Share);
        var credits = contributions.Vectors(parent.Input);
        var followed = Follows(parent.Earlier);
        var following = Follows(level);
        for (var point = 0; point < rule.Length; point++)
        {
            var (t, weight) = rule[point];
            var credited = (1 - before) / ((before * (1 - t)) + t);
            var stays = new Vector<double>(weight * (((1 - after) / ((after * (1 - t)) + t)) - credited));
            var leaves = new Vector<double>(weight * ((-1 / (1 - t)) - credited));
            var above = Cells(sums, level - 1, point);
            var below = Cells(source, level, point);
            for (var index = 0; index < below.Length; index++)
            {
                var sum = below[index] * scale;
                var change = Vector.ConditionalSelect(following[index], stays, leaves);
                above[index] += sum;
                credits[index] += sum * (change & Vector.AsVectorDouble(followed[index]));
            }
        }
    }

    private Span<Vector<double>> Cells(Scratch<Vector<double>> table, int level, int point) =>
        table.Span.Slice((level * levelCells) + (point * width), width);

    // Each row's s, as a mask, for the player of the edge above a level.
    private Span<Vector<long>> Follows(int level) => follows.Span.Slice(level * width, width);

    private struct Level
    {
        public int Node;

        // The training share of the edge above, and its player's z.
        public double EdgeShare;
        public double Share;

        // Of a split: its input, the level that its player's last split led to, and how far the walk has come.
        public int Input;
        public int Earlier;
        public int ChildrenEntered;
    }
}

/// <summary>The most that any of some trees needs.</summary>
internal readonly record struct TreeSizes(int Levels, int Points, int Players)
{
    public static TreeSizes Of(IEnumerable<WeightedTree> trees) => trees.Aggregate(
        new TreeSizes(1, 1, 0),
        (most, tree) => new TreeSizes(
            Math.Max(most.Levels, tree.Levels),
            Math.Max(most.Points, tree.Points),
            Math.Max(most.Players, tree.Features.PlayerCount)));
}

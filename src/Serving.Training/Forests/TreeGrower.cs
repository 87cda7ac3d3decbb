using System.Runtime.CompilerServices;
using Serving.Inference.Trees;

namespace Serving.Training.Forests;

/// <summary>Grows one tree, depth first. A node's samples lie together, and a split reorders them in place.</summary>
internal sealed class TreeGrower(
    BinnedColumn[] columns,
    int classCount,
    double[]? classWeights,
    ForestSettings settings,
    SeededRandom random,
    TreeScratch scratch)
{
    private readonly TreeBuilder builder = scratch.Builder;
    private readonly int[] features = [.. Enumerable.Range(0, columns.Length)];
    private readonly int featuresPerSplit = (int)Math.Ceiling((settings.FeatureFraction * columns.Length) - 1e-9);

    private readonly SplitFinder finder = classCount > 2 || classWeights is not null
        ? new GiniSplitFinder(classWeights ?? [.. Enumerable.Repeat(1.0, classCount)], settings.LeafSize)
        : new VarianceSplitFinder(settings.LeafSize);

    public Tree Grow(double[] targets) => builder.Build(GrowNode(Draw(targets), depth: 0));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<DrawnRow> Draw(double[] targets)
    {
        var (draws, samples) = (scratch.Draws, scratch.Samples);
        for (var draw = 0; draw < draws.Length; draw++)
        {
            draws[settings.Bootstraps ? random.Next(draws.Length) : draw]++;
        }

        var count = 0;
        for (var row = 0; row < draws.Length; row++)
        {
            samples[count] = new DrawnRow(row, draws[row], targets[row]);
            count += draws[row] > 0 ? 1 : 0;
        }

        return samples.AsSpan(0, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int GrowNode(Span<DrawnRow> samples, int depth)
    {
        var isMixed = finder.Start(samples);
        var weight = finder.Weight;
        var maySplit = isMixed && depth < settings.MaxDepth && weight >= 2 * settings.LeafSize;
        if (!maySplit || !TryFindSplit(samples, out var best))
        {
            return builder.AddLeaf(finder.LeafValues(), weight);
        }

        // Values between the two sides were not seen here, so they go to the nearer one.
        var column = columns[best.Feature];
        var threshold = column.Thresholds[(best.LastLeftBin + best.FirstRightBin - 1) / 2];
        var leftCount = Partition(samples, column.Bins, best.LastLeftBin);
        var left = GrowNode(samples[..leftCount], depth + 1);
        var right = GrowNode(samples[leftCount..], depth + 1);
        return builder.AddSplit(Split.AtMost(best.Feature, threshold, missingGoesLeft: true), left, right, weight);
    }

    // Tries random features, and more than the usual number only while none of them can split the node.
    // A split that gains nothing still counts, since those below it may gain.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryFindSplit(ReadOnlySpan<DrawnRow> samples, out BinSplit best)
    {
        best = new BinSplit(Gain: -1, 0, 0, 0);
        for (var tried = 0; tried < features.Length && (tried < featuresPerSplit || best.Gain < 0); tried++)
        {
            var drawn = tried + random.Next(features.Length - tried);
            (features[tried], features[drawn]) = (features[drawn], features[tried]);
            finder.Improve(samples, columns[features[tried]], features[tried], ref best);
        }

        return best.Gain >= 0;
    }

    // Swaps every sample, since a branch on its side would be mispredicted half the time.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Partition(Span<DrawnRow> samples, byte[] bins, int lastLeftBin)
    {
        var leftCount = 0;
        for (var index = 0; index < samples.Length; index++)
        {
            var goesLeft = bins[samples[index].Row] <= lastLeftBin;
            (samples[index], samples[leftCount]) = (samples[leftCount], samples[index]);
            leftCount += goesLeft ? 1 : 0;
        }

        return leftCount;
    }
}

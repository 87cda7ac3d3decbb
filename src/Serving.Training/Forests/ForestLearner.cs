using System.Collections.Concurrent;
using System.Collections.Immutable;
using Serving.Inference.Steps;
using Serving.Inference.Trees;
using Serving.Training.Data;
using Serving.Training.Learners;
using Serving.Training.Preparation;

namespace Serving.Training.Forests;

/// <summary>A random forest, or a single tree, learnt from binned columns.</summary>
internal sealed class ForestLearner(
    ForestSettings settings, PreparationSettings preparation, ClassWeights classWeights) : Learner
{
    /// <summary>Trees over the prepared columns. Those of a regression predict the standardised target.</summary>
    public Tree[] Grow(Dataset data, FitContext context)
    {
        var columns = Features.Of(data, preparation, context.Portion(0, 0)).Columns;
        var ranked = data.Remember(
            preparation, () => context.Map(columns.Length, index => RankedColumn.Of(columns[index])));
        var binned = context.Map(ranked.Length, index => BinnedColumn.Fit(ranked[index], settings.MaxBins));
        var targets = data.ClassCount == 0 ? Scaling.Fit(data.Targets).Apply(data.Targets) : data.Targets;
        var weights = classWeights.OfClasses(data);
        var spare = new ConcurrentStack<TreeScratch>();
        return context.Divide(settings.Trees, (_, part) =>
        {
            var scratch = spare.TryPop(out var used) ? used : new TreeScratch(data.RowCount);
            var tree = new TreeGrower(binned, data.ClassCount, weights, settings, part.Random, scratch).Grow(targets);
            scratch.Clear();
            spare.Push(scratch);
            return tree;
        });
    }

    protected override FittedSteps FitVaried(Dataset data, FitContext context)
    {
        var features = Features.Of(data, preparation, context);
        var trees = Grow(data, context);
        var scaling = Scaling.Fit(data.Targets);
        var classCount = data.ClassCount;
        return (builder, inputs) =>
        {
            ImmutableArray<double> zeros = [.. new double[trees[0].LeafWidth]];
            var columns = features.AddSteps(builder, inputs);
            var sums = builder.Add(new TreeEnsembleStep(columns, [.. trees], zeros, Precision.Binary32));

            // Dividing after the sum, not in the leaves, keeps rounding from taking a probability above 1.
            int Mean() => builder.Apply(Operation.Divide, sums[0], builder.Constant(trees.Length));
            return classCount switch
            {
                0 => [scaling.AddInverse(builder, Mean())],
                2 when sums.Length == 1 => builder.WithComplement(Mean()),
                _ => builder.Add(new LinkStep(Link.Normalize, sums)),
            };
        };
    }
}

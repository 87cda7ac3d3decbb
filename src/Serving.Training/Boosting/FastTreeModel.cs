using System.Collections.Immutable;
using Microsoft.ML;
using Microsoft.ML.Trainers.FastTree;
using Serving.Inference.Trees;
using Serving.Training.Learners;

namespace Serving.Training.Boosting;

/// <summary>What FastTree learnt from numeric columns, both as ML.NET's own predictor and as our trees.</summary>
/// <param name="Columns">The training rows.</param>
/// <param name="Slope">For two classes, what turns the sum of the trees into log odds.</param>
internal sealed record FastTreeModel(
    ITransformer Predictor, RegressionTreeEnsemble Ensemble, double[][] Columns, double Slope)
{
    // FastTree has no penalty on a leaf's value, so one whose rows are nearly certain could take a huge step.
    private const double LargestNewtonStep = 4;

    public static FastTreeModel TrainRegression(
        double[][] columns, double[] targets, BoostingSettings settings, int seed, CancellationToken cancellation)
    {
        var context = new MLContext(seed);
        var trainer = context.Regression.Trainers.FastTree(
            Configure(new FastTreeRegressionTrainer.Options(), settings, seed));
        var data = DataViews.ForRegression(context, columns, targets);
        var predictor = MLNetTraining.Fit(context, trainer, data, cancellation);
        return new FastTreeModel(predictor, predictor.Model.TrainedTreeEnsemble, columns, Slope: 1);
    }

    /// <param name="targets">1 for the positive class, and anything else for the negative.</param>
    public static FastTreeModel TrainBinary(
        double[][] columns,
        double[] targets,
        double[]? weights,
        BoostingSettings settings,
        int seed,
        CancellationToken cancellation)
    {
        // FastTree's scores are log odds divided by twice the learning rate, so a Newton step of 1 scores a half.
        var options = Configure(new FastTreeBinaryTrainer.Options(), settings, seed);
        options.MaximumTreeOutput = LargestNewtonStep / 2;
        options.ExampleWeightColumnName = DataViews.WeightColumn(weights);

        var context = new MLContext(seed);
        var data = DataViews.ForTwoClasses(context, columns, targets, weights);
        var predictor = MLNetTraining.Fit(
            context, context.BinaryClassification.Trainers.FastTree(options), data, cancellation);
        return new FastTreeModel(
            predictor, predictor.Model.SubModel.TrainedTreeEnsemble, columns, -predictor.Model.Calibrator.Slope);
    }

    /// <summary>Trees in which any doubles reach the leaves that ML.NET finds for their nearest floats.</summary>
    public ImmutableArray<Tree> ConvertTrees(int output, int most = int.MaxValue) =>
        [.. Ensemble.Trees.Take(most).Select(tree => new FastTreeConverter(tree, Columns).Convert(output))];

    private static TOptions Configure<TOptions>(TOptions options, BoostingSettings settings, int seed)
        where TOptions : BoostedTreeOptions
    {
        options.NumberOfTrees = settings.Trees;
        options.NumberOfLeaves = settings.Leaves;
        options.LearningRate = settings.LearningRate;
        options.MinimumExampleCountPerLeaf = settings.LeafSize;
        options.MaximumBinCountPerFeature = settings.MaxBins;
        options.FeatureFraction = settings.FeatureFraction;
        options.Seed = seed;
        options.FeatureSelectionSeed = seed;
        options.MemoryStatistics = false;
        options.HistogramPoolSize = settings.Leaves - 1;

        // The first trainer in a process fixes this for all. It is the only state that trainings share.
        options.NumberOfThreads = 1;
        return options;
    }
}

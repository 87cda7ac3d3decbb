using System.Collections.Immutable;
using Serving.Inference;
using Serving.Inference.Scoring;
using Serving.Tables;
using Serving.Training.Evaluation;
using Serving.Training.Learners;
using Serving.Training.Search;

namespace Serving.Training.Data;

/// <summary>Some rows to evaluate on, with a column for each of the model's inputs.</summary>
internal sealed record Sample(string Name, ImmutableArray<TableColumn> Features, Target Target, int[] Rows);

/// <summary>What every algorithm and trial of one training shares: the target, the features and the splits.</summary>
internal sealed class Problem
{
    private readonly Lazy<Dataset> trainingData;

    public Problem(Table table, IReadOnlyList<Table> outOfTime, TrainingOptions options, CancellationToken cancellation)
    {
        Options = options;
        Cancellation = cancellation;
        Target = TargetReader.Read(table, options);
        Decision = Decision.For(Target, options);
        Features = FeatureColumns.Select(table, Target, options.Keep);
        var (train, validation, test) = RowSplits.Divide(Target, options.Split, new SeededRandom(options.Seed));
        Sample[] own =
        [
            SampleOf(SplitResult.Train, train), SampleOf(SplitResult.Validation, validation),
            SampleOf(SplitResult.Test, test),
        ];
        Samples =
        [
            .. own.Where(sample => sample.Rows.Length > 0),
            .. outOfTime.Select((other, index) => OutOfTime.Read(other, index + 1, Features.Usable, Target)),
        ];

        // ROC AUC is undefined where a rare class has no held-out row.
        var heldOutClasses = Samples[1].Rows.DistinctBy(row => Target.Values[row]).Count();
        var fallback = Target.Task == TrainingTask.Binary && heldOutClasses < 2 ? "log_loss" : null;
        Objective = Objective.For(Target.Task, options.Metric ?? fallback);
        Warnings = [.. TrainingWarnings.AboutData(Target, Features.Usable)];
        trainingData = new(() => DataOf(train));
    }

    public TrainingOptions Options { get; }

    public CancellationToken Cancellation { get; }

    /// <summary>Whether the table is made up, so that defaults which depend on its size mean nothing.</summary>
    public bool IsStandIn { get; init; }

    public TrialSharing? Sharing { get; init; }

    public Target Target { get; }

    public Decision Decision { get; }

    public Objective Objective { get; }

    public FeatureColumns Features { get; }

    /// <summary>The train split first, then at least one that is held out.</summary>
    public ImmutableArray<Sample> Samples { get; }

    public ImmutableArray<string> Warnings { get; }

    public Dataset TrainingData => trainingData.Value;

    /// <param name="purpose">What needs them, for the message if there are none.</param>
    public Sample ValidationFor(string purpose) =>
        Samples.FirstOrDefault(sample => sample.Name == SplitResult.Validation)
        ?? throw new InvalidInputException($"{purpose} needs validation rows. Give them a share of the split.");

    public Sample SampleOf(string name, int[] rows) => new(name, Features.Usable, Target, rows);

    public Dataset DataOf(int[] rows) => Dataset.From(Features.Usable, Target, rows);

    /// <summary>Every fit starts from the seed, so it does not matter what was fitted before it.</summary>
    /// <param name="cancellation">In place of <see cref="Cancellation"/>.</param>
    public Model Fit(
        Learner learner,
        Dataset data,
        Decision decision,
        int threads,
        ProgressRange? progress = null,
        CancellationToken? cancellation = null)
    {
        progress?.Report(0);
        var random = new SeededRandom(Options.Seed);
        var context = new FitContext(random, threads, done => progress?.Report(done), cancellation ?? Cancellation);
        var fitted = learner.Fit(data, context);
        progress?.Report(1);
        var builder = new ModelBuilder();
        return builder.Build(decision.OutputFor(fitted(builder, [.. data.Fields.Select(builder.AddInput)])));
    }

    public ScoredRows Score(Model model, Sample sample, int threads) =>
        Score(new Scorer(model, new ScorerOptions { MaxThreads = threads }), sample);

    public ScoredRows Score(Scorer scorer, Sample sample) =>
        ScoredRows.Score(scorer, sample.Features, sample.Target, sample.Rows, Cancellation);
}

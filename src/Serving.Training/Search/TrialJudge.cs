using System.Collections.Immutable;
using Serving.Tables;
using Serving.Training.Data;
using Serving.Training.Evaluation;
using Serving.Training.Learners;

namespace Serving.Training.Search;

/// <summary>Some trials of one algorithm, each with its given settings as well as the searched ones.</summary>
public sealed record TrialBatch(Algorithm Algorithm, ImmutableSortedDictionary<string, string>[] Settings);

/// <summary>Gets the values of a round of trials, in order: from this judge, or from its like elsewhere.</summary>
public delegate double[] TrialSharing(TrialBatch round, TrialJudge judge);

/// <summary>Fits and measures trials. A value depends on the tables, the options and the trial alone.</summary>
public sealed class TrialJudge
{
    private readonly Problem problem;
    private readonly (Dataset Data, Sample HeldOut)[] folds;

    /// <summary>The judge that <see cref="Trainer.Train"/> has for the same arguments.</summary>
    public TrialJudge(Table table, TrainingOptions options, IReadOnlyList<Table> outOfTime)
        : this(new Problem(table, outOfTime, options, CancellationToken.None))
    {
    }

    internal TrialJudge(Problem problem)
    {
        this.problem = problem;
        folds = MakeFolds();
    }

    /// <summary>Each trial's mean over the folds in which the metric is defined.</summary>
    public double[] Judge(TrialBatch batch, CancellationToken cancellation = default)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, problem.Cancellation);
        var learners = Array.ConvertAll(batch.Settings, settings => LearnerChoice.Create(
            batch.Algorithm, problem.Target, new SettingReader(settings), problem.Decision.PositiveClass));
        var (fits, threads) = (learners.Length * folds.Length, problem.Options.MaxThreads);
        var threadsEach = Math.Max(1, threads / fits);
        var values = new FitContext(new SeededRandom(0), threads, _ => { }, either.Token).Map(fits, fit =>
        {
            var (data, heldOut) = folds[fit % folds.Length];
            var model = problem.Fit(
                learners[fit / folds.Length], data, problem.Decision, threadsEach, cancellation: either.Token);
            return new SplitResult(heldOut.Name, problem.Score(model, heldOut, threadsEach))[problem.Objective.Name];
        });
        return
        [
            .. values.Chunk(folds.Length)
                .Select(each => each.Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average()),
        ];
    }

    private (Dataset Data, Sample HeldOut)[] MakeFolds()
    {
        if (problem.Options.Search?.Folds is not { } count)
        {
            return [(problem.TrainingData, problem.ValidationFor("A search without folds"))];
        }

        var train = problem.Samples[0].Rows;
        int[] InTable(int[] rows) => Array.ConvertAll(rows, row => train[row]);
        return Array.ConvertAll(
            RowSplits.Folds(problem.TrainingData, count, new SeededRandom(problem.Options.Seed)),
            fold => (problem.DataOf(InTable(fold.Training)), problem.SampleOf("fold", InTable(fold.HeldOut))));
    }
}

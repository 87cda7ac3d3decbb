using System.Collections.Immutable;
using System.Globalization;
using Serving.Inference;
using Serving.Inference.Drift;
using Serving.Inference.Schema;
using Serving.Inference.Scoring;
using Serving.Training.Data;
using Serving.Training.Evaluation;
using Serving.Training.Learners;
using Serving.Training.Search;

namespace Serving.Training;

/// <summary>One algorithm's way to a model: search, fit, choose a threshold, evaluate, and perhaps refit.</summary>
internal sealed class Candidate
{
    private const double SearchShare = 0.9;

    private readonly Problem problem;
    private readonly Algorithm algorithm;
    private readonly IReadOnlyDictionary<string, string> given;
    private readonly Searcher? searcher;

    // Compiled once, by Evaluate. It knows nothing of a threshold that is chosen afterwards.
    private Scorer? scorer;

    /// <summary>Checks every setting and range, so that a mistake is reported before any long work.</summary>
    public Candidate(
        Problem problem, Algorithm algorithm, IReadOnlyDictionary<string, string> settings, SearchOptions? search)
    {
        this.problem = problem;
        this.algorithm = algorithm;
        given = settings;
        Create(settings);
        searcher = search is null
            ? null
            : new Searcher(problem, search, algorithm, settings, trial => Create(trial));
        if (problem.Options.ThresholdMetric is not null)
        {
            problem.ValidationFor("Choosing a threshold");
        }
    }

    private int Threads => problem.Options.MaxThreads;

    /// <summary>The one algorithm of a training that is not <see cref="Algorithm.Auto"/>.</summary>
    public static Candidate Alone(Problem problem) =>
        problem.Options is { Candidates: [], Selection: SelectionRule.Best, SelectionSplit: null } options
            ? new Candidate(problem, options.Algorithm, options.Settings, options.Search)
            : throw new InvalidInputException("Candidates and a selection apply only to the algorithm auto.");

    /// <summary>The model that learnt from the train split alone.</summary>
    public TrainingResult Evaluate(ProgressRange progress)
    {
        var name = Trainer.NameOf(algorithm);
        var share = searcher is null ? 0 : SearchShare;
        var trials = searcher?.Run(progress.Part($"Searching {name}", 0, share)) ?? [];
        var (learner, settings) = Create(searcher?.BestSettings(trials) ?? given);
        var (model, splits) = Measure(problem.Fit(
            learner, problem.TrainingData, problem.Decision, Threads, progress.Part($"Training {name}", share, 1)));
        return new TrainingResult
        {
            Model = model,
            Algorithm = algorithm,
            Task = problem.Target.Task,
            TaskReason = problem.Target.TaskReason,
            Settings = settings,
            Parameters = settings.SetItems(Describe(model.Output)),
            Splits = splits,
            Metric = problem.Objective.Name,
            Trials = trials,
            RowsWithoutTarget = problem.Target.Values.Length - problem.Target.Rows.Length,
            LeftOutColumns = problem.Features.LeftOut,
            Warnings = [.. TrainingWarnings.AboutEvaluation(splits), .. searcher?.Warnings(trials) ?? []],
        };
    }

    /// <summary>The model to register: refitted if that was asked for, with its reference and warnings.</summary>
    public TrainingResult Finish(TrainingResult result, ProgressRange progress)
    {
        var data = problem.Options.Refit ? problem.DataOf(problem.Target.Rows) : problem.TrainingData;
        var importance = problem.Options.Reports ? Importance.Measure(problem, scorer!) : [];
        var model = problem.Options.Refit ? Refit(result, data, progress) : result.Model;
        return result with
        {
            Model = model.With(Describe(model, data, result.Splits)),
            Warnings = [.. problem.Warnings, .. result.Warnings],
            Importance = importance,
        };
    }

    // The scores are those of held-out rows: a model is surer of the rows that it learnt from than of live ones.
    private static Reference Describe(Model model, Dataset data, ImmutableArray<SplitResult> splits)
    {
        var heldOut = splits.Where(split => split.Name is SplitResult.Validation or SplitResult.Test).ToList();
        double[] Joined(Func<ScoredRows, double[]> column) => [.. heldOut.SelectMany(split => column(split.Scored))];

        var probabilities = model.Output.Labels.Select((_, label) => Joined(rows => rows.Probabilities[label]));
        return Reference.Of(model, data.Columns, Joined(rows => rows.Predicted), [.. probabilities]);
    }

    private Model Refit(TrainingResult result, Dataset data, ProgressRange progress)
    {
        var decision = problem.Decision with { Threshold = result.Model.Output.Threshold };
        var refitting = progress.Part($"Refitting {Trainer.NameOf(algorithm)} on every row", 0, 1);
        return problem.Fit(Create(result.Settings).Learner, data, decision, Threads, refitting);
    }

    private (Learner Learner, ImmutableSortedDictionary<string, string> Settings) Create(
        IReadOnlyDictionary<string, string> settings)
    {
        var reader = new SettingReader(settings);
        var learner = LearnerChoice.Create(algorithm, problem.Target, reader, problem.Decision.PositiveClass);
        reader.ThrowIfInvalid(Trainer.NameOf(algorithm), showsDefaults: !problem.IsStandIn);
        return (learner, reader.Resolved.ToImmutableSortedDictionary(StringComparer.Ordinal));
    }

    /// <summary>Scores each split once, and gives the model its threshold if one is to be chosen.</summary>
    private (Model Model, ImmutableArray<SplitResult> Splits) Measure(Model model)
    {
        scorer = new Scorer(model, new ScorerOptions { MaxThreads = Threads });
        var scored = problem.Samples.Select(sample => problem.Score(scorer, sample)).ToArray();
        if (problem.Options.ThresholdMetric is { } metric)
        {
            var validation = problem.Samples.IndexOf(problem.ValidationFor("Choosing a threshold"));
            var threshold = Thresholds.Choose(scored[validation], metric);
            model = model.With(model.Output with { Threshold = threshold });
            scored = Array.ConvertAll(scored, rows => rows.DecidedAt(threshold));
        }

        return (model, [.. problem.Samples.Zip(scored, (sample, rows) => new SplitResult(sample.Name, rows))]);
    }

    private Dictionary<string, string> Describe(ModelOutput output)
    {
        var (options, split) = (problem.Options, problem.Options.Split);
        var parameters = new Dictionary<string, string?>
        {
            ["target"] = output.Target,
            ["algorithm"] = Trainer.NameOf(algorithm),
            ["task"] = Trainer.NameOf(problem.Target.Task),
            ["seed"] = options.Seed.ToString(CultureInfo.InvariantCulture),
            ["refit"] = options.Refit ? "true" : "false",
            ["split"] = string.Join(',', new[] { split.Train, split.Validation, split.Test }.Select(CellText.Format)),
            ["positive_class"] = output.Labels.Length == 2 ? output.Labels[output.PositiveClass] : null,
            ["threshold"] = output.Threshold is { } threshold ? CellText.Format(threshold) : null,
        };
        return parameters.Where(pair => pair.Value is not null).ToDictionary(pair => pair.Key, pair => pair.Value!);
    }
}

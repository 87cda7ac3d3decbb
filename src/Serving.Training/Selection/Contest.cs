using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Training.Data;

namespace Serving.Training.Selection;

/// <summary>Trains several algorithms on the same splits, and picks a champion and a challenger.</summary>
internal sealed class Contest
{
    private const double RefitShare = 0.2;

    private readonly Problem problem;
    private readonly TrainingOptions options;
    private readonly Algorithm[] algorithms;
    private readonly string split;

    public Contest(Problem problem)
    {
        (this.problem, options) = (problem, problem.Options);
        var linear = problem.Target.Task == TrainingTask.Regression ? Algorithm.Linear : Algorithm.Logistic;
        algorithms = options.Candidates.Count > 0
            ? [.. options.Candidates.Distinct()]
            : [linear, Algorithm.Tree, Algorithm.Forest, Algorithm.Boosting, Algorithm.Mlp, Algorithm.Stack];
        split = options.SelectionSplit ?? problem.ValidationFor("Comparing algorithms").Name;
        Validate();
    }

    /// <summary>The champion, with the others as its runners-up. Only it and the challenger are refitted.</summary>
    public TrainingResult Run(ProgressRange progress)
    {
        var candidates = algorithms.ToDictionary(algorithm => algorithm, Prepare);
        var each = (options.Refit ? 1 - RefitShare : 1) / algorithms.Length;
        var results = algorithms.Select((algorithm, index) =>
            candidates[algorithm].Evaluate(progress.Part("", index * each, (index + 1) * each))).ToList();

        var standings = new Standings(problem.Objective, split, options.Selection);
        var ranked = standings.Rank(results, ValuesOf);
        if (double.IsNaN(ValuesOf(ranked[0])[split]))
        {
            throw new InvalidInputException(
                $"The metric {problem.Objective.Name} is undefined on the {split} rows. Choose another with --metric.");
        }

        foreach (var place in (int[])[0, 1])
        {
            var refitting = progress.Part("", 1 - RefitShare, 1).Part("", place / 2.0, (place + 1) / 2.0);
            var finished = candidates[ranked[place].Algorithm].Finish(ranked[place], refitting);
            ranked[place] = finished with { Warnings = [.. finished.Warnings, .. Instability(standings, finished)] };
        }

        return ranked[0] with { RunnersUp = [.. ranked.Skip(1)] };
    }

    /// <summary>Checks each candidate's settings, and trains none.</summary>
    public void Check() => Array.ForEach(algorithms, algorithm => Prepare(algorithm));

    private void Validate()
    {
        if (algorithms.Length < 2 || algorithms.Contains(Algorithm.Auto))
        {
            throw new InvalidInputException("The algorithm auto needs two or more candidates, other than itself.");
        }

        var splits = problem.Samples.Select(sample => sample.Name).ToList();
        if (!splits.Contains(split))
        {
            throw new InvalidInputException(
                $"There is no split {UserText.Quote(split)} to compare on. Choose one of {UserText.List(splits)}.");
        }

        var names = options.Settings.Keys.Concat(options.Search?.Ranges.Select(range => range.Name) ?? []);
        if (names.FirstOrDefault(name => name.Contains('.') && !algorithms.Any(each => NameFor(each, name) is not null))
            is { } stray)
        {
            throw new InvalidInputException(
                $"The setting {UserText.Quote(stray)} is for none of the candidates. With auto, put the algorithm " +
                "first, as in forest.trees or stack.top.trees.");
        }
    }

    private Candidate Prepare(Algorithm algorithm)
    {
        var settings = new Dictionary<string, string>();
        foreach (var (name, value) in options.Settings.OrderBy(setting => setting.Key.Contains('.')))
        {
            if (NameFor(algorithm, name) is { } own)
            {
                settings[own] = value;
            }
        }

        var ranges = options.Search?.Ranges.Where(range => NameFor(algorithm, range.Name) is not null)
            .OrderByDescending(range => range.Name.Contains('.'))
            .Select(range => range with { Name = NameFor(algorithm, range.Name)! })
            .DistinctBy(range => range.Name);
        var search = ranges is null ? null : options.Search! with { Ranges = [.. ranges] };

        // One candidate's settings may all be fixed while the others are searched.
        var isFixed = search?.RangesFor(algorithm, settings) is [];
        return new Candidate(problem, algorithm, settings, isFixed ? null : search);
    }

    // A name without an algorithm before it is for them all.
    private static string? NameFor(Algorithm algorithm, string name) => name.Split('.', 2) switch
    {
        [_] => name,
        [var owner, var own] when owner == Trainer.NameOf(algorithm) => own,
        _ => null,
    };

    private Dictionary<string, double> ValuesOf(TrainingResult result) =>
        result.Splits.ToDictionary(each => each.Name, each => each[problem.Objective.Name]);

    private IEnumerable<string> Instability(Standings standings, TrainingResult result)
    {
        if (standings.StraySplits(ValuesOf(result)) is [_, ..] strays)
        {
            yield return $"For {Trainer.NameOf(result.Algorithm)}, {problem.Objective.Name} differs markedly from " +
                $"the {split} split's on {UserText.Count(strays.Count, "split")}: {string.Join(", ", strays)}.";
        }
    }
}

using System.Collections.Immutable;
using System.Diagnostics;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Training.Data;

namespace Serving.Training.Search;

/// <summary>
/// Tries settings of one algorithm. Trials are proposed in rounds of a fixed size, whose fits share the cores, so
/// that a seed repeats a search on any number of them.
/// </summary>
internal sealed class Searcher
{
    private const int RoundSize = 4;
    private const int DefaultTrials = 50;
    private const int MostTrials = 100_000;
    private const int MostFolds = 100;

    private readonly Problem problem;
    private readonly SearchOptions options;
    private readonly Algorithm algorithm;
    private readonly IReadOnlyDictionary<string, string> given;
    private readonly Action<IReadOnlyDictionary<string, string>> check;
    private readonly Proposer proposer;

    /// <param name="check">Throws if the algorithm cannot take these settings.</param>
    public Searcher(
        Problem problem,
        SearchOptions options,
        Algorithm algorithm,
        IReadOnlyDictionary<string, string> given,
        Action<IReadOnlyDictionary<string, string>> check)
    {
        (this.problem, this.options, this.given, this.check) = (problem, options, given, check);
        this.algorithm = algorithm;
        var ranges = options.RangesFor(algorithm, given);
        Validate(ranges);
        proposer = new Proposer(options.Method, ranges, new SeededRandom(problem.Options.Seed).Fork());
    }

    public ImmutableArray<Trial> Run(ProgressRange progress)
    {
        var budget = options.Trials ?? (options.Method == SearchMethod.Grid ? proposer.GridPointsLeft
            : options.Time is null ? DefaultTrials : MostTrials);
        var clock = Stopwatch.StartNew();
        var judge = new TrialJudge(problem);
        var done = new List<(double[] Position, Trial Trial)>();
        progress.Report(0);
        while (Propose(done, Math.Min(RoundSize, budget - done.Count)) is { Length: > 0 } round)
        {
            foreach (var (proposal, value) in round.Zip(Judge(round, judge)))
            {
                done.Add((proposal.Position, new Trial(done.Count + 1, proposal.Settings, value)));
            }

            var spent = Math.Max((double)done.Count / budget, clock.Elapsed / options.Time ?? 0);
            progress.Report(Math.Min(1, spent));
            budget = spent >= 1 ? done.Count : budget;
        }

        return [.. done.Select(finished => finished.Trial)];
    }

    /// <summary>The given settings and those of the first of the best trials.</summary>
    public IReadOnlyDictionary<string, string> BestSettings(ImmutableArray<Trial> trials) =>
        problem.Objective.BestOf(trials) is { Value: not double.NaN } best
            ? best.Settings.AddRange(given)
            : throw new InvalidInputException(
                $"The metric {problem.Objective.Name} is undefined in every trial. Choose another with --metric.");

    public IEnumerable<string> Warnings(ImmutableArray<Trial> trials) => proposer.GridPointsLeft == 0
        ? []
        : [$"The budget covered {trials.Length} of the grid's {trials.Length + proposer.GridPointsLeft} points."];

    private void Validate(SettingRange[] ranges)
    {
        if (options.Trials is < 1 or > MostTrials || options.Folds is < 2 or > MostFolds
            || options.Time <= TimeSpan.Zero)
        {
            throw new InvalidInputException(
                $"A search takes 1 to {MostTrials} trials, 2 to {MostFolds} folds, and a time above 0.");
        }

        if (ranges.Length == 0)
        {
            throw new InvalidInputException(
                $"There is nothing to search, since {UserText.List([.. given.Keys])} fix every searched setting.");
        }

        Array.ForEach(ranges, range => range.Validate());
        foreach (var (range, position) in ranges.SelectMany(range => range.Grid, ValueTuple.Create))
        {
            var trial = ranges.ToDictionary(other => other.Name, other => other.ValueAt(other == range ? position : 0));
            check(trial.Concat(given).ToDictionary());
        }

        if (options.Folds is null)
        {
            problem.ValidationFor("A search without folds");
        }
    }

    private Proposal[] Propose(List<(double[] Position, Trial Trial)> done, int count)
    {
        double[][] ranked =
            [.. done.OrderBy(trial => problem.Objective.Loss(trial.Trial.Value)).Select(trial => trial.Position)];
        return [.. Enumerable.Range(0, count).Select(_ => proposer.Next(ranked)).OfType<Proposal>()];
    }

    private double[] Judge(Proposal[] round, TrialJudge judge)
    {
        var batch = new TrialBatch(algorithm, Array.ConvertAll(round, proposal => proposal.Settings.AddRange(given)));
        Array.ForEach(batch.Settings, check);
        return problem.Sharing?.Invoke(batch, judge) ?? judge.Judge(batch);
    }
}

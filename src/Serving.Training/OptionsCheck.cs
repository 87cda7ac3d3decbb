using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Tables;
using Serving.Training.Data;
using Serving.Training.Evaluation;
using Serving.Training.Selection;

namespace Serving.Training;

/// <summary>
/// Finds the mistakes that no data could put right, by setting up the training on a stand-in table for each task
/// that the options allow.
/// </summary>
public static class OptionsCheck
{
    private const int Rows = 60;

    private static readonly TrainingTask[] Tasks =
        [TrainingTask.Binary, TrainingTask.Multiclass, TrainingTask.Regression];

    private static readonly string[] AllMetrics = [.. Tasks.SelectMany(Metrics.NamesFor).Distinct()];

    /// <exception cref="InvalidInputException">The options suit no task.</exception>
    public static void Run(TrainingOptions options, int outOfTimeFiles)
    {
        if (options is { Task: null, Metric: { } metric } && !AllMetrics.Contains(metric))
        {
            throw new InvalidInputException(
                $"There is no metric {UserText.Quote(metric)}. Choose one of {string.Join(", ", AllMetrics)}.");
        }

        InvalidInputException? likeliest = null;
        var allowed = Tasks.Where(task => task == (options.Task ?? task));
        foreach (var task in allowed.OrderBy(task => Misfits(options, task)))
        {
            if (FindMistake(options, task, outOfTimeFiles) is not { } mistake)
            {
                return;
            }

            likeliest ??= mistake;
        }

        throw likeliest!;
    }

    // How many of the options speak against a task. The mistake to report is that of the task that was meant.
    private static int Misfits(TrainingOptions options, TrainingTask task)
    {
        string[] algorithms =
        [
            .. options.Candidates.Append(options.Algorithm).Select(Trainer.NameOf),
            .. options.Settings.Keys.Select(name => name.Split('.')[0]),
        ];
        var unsuitable = task == TrainingTask.Regression ? Algorithm.Logistic : Algorithm.Linear;
        var needsTwoClasses = options is not { PositiveClass: null, Threshold: null, ThresholdMetric: null };
        bool[] signs =
        [
            algorithms.Contains(Trainer.NameOf(unsuitable)),
            options.Metric is { } metric && !Metrics.NamesFor(task).Contains(metric),
            needsTwoClasses && task != TrainingTask.Binary,
        ];
        return signs.Count(sign => sign);
    }

    private static InvalidInputException? FindMistake(TrainingOptions options, TrainingTask task, int outOfTimeFiles)
    {
        // Only the real data has the positive class's label.
        var label = options.PositiveClass is null ? null : "2";
        options = options with { Target = "target", Task = task, PositiveClass = label, Keep = [] };
        var table = StandIn(task);
        try
        {
            Table[] outOfTime = [.. Enumerable.Repeat(table, outOfTimeFiles)];
            var problem = new Problem(table, outOfTime, options, CancellationToken.None) { IsStandIn = true };
            if (options.Algorithm == Algorithm.Auto)
            {
                new Contest(problem).Check();
            }
            else
            {
                Candidate.Alone(problem);
            }

            return null;
        }
        catch (InvalidInputException mistake)
        {
            return mistake;
        }
    }

    private static Table StandIn(TrainingTask task)
    {
        static TableColumn Column(string name, int values) =>
            new(name, InputType.Number, [.. Enumerable.Range(0, Rows).Select(row => 1.0 + (row % values))]);

        return new Table([Column("input", 7), Column("target", task == TrainingTask.Binary ? 2 : 3)], Rows);
    }
}

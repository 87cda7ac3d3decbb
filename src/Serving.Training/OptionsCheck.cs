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

    /// <exception cref="InvalidInputException">The options suit no task.</exception>
    public static void Run(TrainingOptions options, int outOfTimeFiles)
    {
        var mistakes = TasksFor(options).Select(task => FindMistake(options, task, outOfTimeFiles)).ToList();
        if (mistakes.All(mistake => mistake is not null))
        {
            throw mistakes[0]!;
        }
    }

    // Each hint narrows the tasks unless it would leave none, so that the first task's mistake is the telling one.
    private static TrainingTask[] TasksFor(TrainingOptions options)
    {
        TrainingTask[] all = [TrainingTask.Binary, TrainingTask.Multiclass, TrainingTask.Regression];
        if (options is { Task: null, Metric: { } metric } && !all.SelectMany(Metrics.NamesFor).Contains(metric))
        {
            throw new InvalidInputException(
                $"There is no metric {UserText.Quote(metric)}. " +
                $"Choose one of {string.Join(", ", all.SelectMany(Metrics.NamesFor).Distinct())}.");
        }

        Algorithm[] algorithms = [options.Algorithm, .. options.Candidates];
        Predicate<TrainingTask>[] hints =
        [
            task => task == options.Task,
            task => task == TrainingTask.Regression && algorithms.Contains(Algorithm.Linear),
            task => task != TrainingTask.Regression && algorithms.Contains(Algorithm.Logistic),
            task => Metrics.NamesFor(task).Contains(options.Metric),
            task => task == TrainingTask.Binary
                && options is not { PositiveClass: null, Threshold: null, ThresholdMetric: null },
        ];
        return hints.Aggregate(all, (tasks, hint) => Array.FindAll(tasks, hint) is [_, ..] fewer ? fewer : tasks);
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

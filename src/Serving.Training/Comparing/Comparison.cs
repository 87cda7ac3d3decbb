using System.Collections.Immutable;
using Serving.Inference;
using Serving.Inference.Schema;
using Serving.Tables;
using Serving.Training.Data;
using Serving.Training.Evaluation;

namespace Serving.Training.Comparing;

/// <summary>An earlier model to compare a new one with.</summary>
/// <param name="Known">The data that it was trained on.</param>
/// <param name="Tables">The new model's tables, row for row, with the columns that this one needs.</param>
public sealed record Incumbent(Model Model, Table Known, IReadOnlyList<Table> Tables);

/// <summary>How a new model and an earlier one do on the same rows, which neither has seen.</summary>
/// <param name="HeldOut">The rows that the new model was neither fitted nor chosen on.</param>
/// <param name="Rows">Those of them whose inputs neither model was trained on.</param>
/// <param name="NewValue">NaN where the rows leave the metric undefined, as is the other.</param>
public sealed record Comparison(string Metric, int HeldOut, int Rows, double NewValue, double CurrentValue)
{
    public bool NewIsBetter => new Objective(Metric) is var metric && metric.Loss(NewValue) < metric.Loss(CurrentValue);

    /// <param name="tables">The table that gave the result, then those out of time.</param>
    /// <exception cref="InvalidInputException">The two models cannot be compared.</exception>
    public static Comparison Of(
        TrainingResult result, TrainingOptions options, IReadOnlyList<Table> tables, Incumbent incumbent)
    {
        var problem = new Problem(tables[0], [.. tables.Skip(1)], options, CancellationToken.None);
        var classes = MatchClasses(incumbent.Model.Outputs, problem.Target);
        var fitted = options.Refit ? problem.Target.Rows : problem.Samples[0].Rows;
        var known = InputsOf(incumbent.Model, incumbent.Known);
        int[] knownRows = [.. Enumerable.Range(0, incumbent.Known.RowCount)];
        var (heldOut, ours, theirs) = (0, new List<ScoredRows>(), new List<ScoredRows>());
        foreach (var (sample, table) in UntouchedSamples(problem, tables.Count))
        {
            if (incumbent.Tables[table].RowCount != tables[table].RowCount)
            {
                throw new InvalidInputException("The data has other rows when it is read with that version's columns.");
            }

            var inputs = InputsOf(incumbent.Model, incumbent.Tables[table]);
            var rows = UnseenRows.Among(sample.Features, sample.Rows, problem.Features.Usable, fitted);
            rows = UnseenRows.Among(inputs, rows, known, knownRows);
            heldOut += sample.Rows.Length;
            if (rows.Length > 0)
            {
                ours.Add(problem.Score(result.Model, sample with { Rows = rows }, options.MaxThreads));
                var scored = problem.Score(
                    incumbent.Model, sample with { Features = inputs, Rows = rows }, options.MaxThreads);
                theirs.Add(Renumber(scored, classes, result.Model.Output.PositiveClass));
            }
        }

        var count = ours.Sum(part => part.Truth.Length);
        return new(result.Metric, heldOut, count, Measure(ours, result.Metric), Measure(theirs, result.Metric));
    }

    // With the index of each one's table. Rows on which something was chosen would flatter the new model.
    private static List<(Sample Sample, int Table)> UntouchedSamples(Problem problem, int tableCount)
    {
        var options = problem.Options;
        var validationChose = options.Search is { Folds: null } || options.ThresholdMetric is not null
            || options.Algorithm == Algorithm.Auto;
        var lastOwn = problem.Samples.Length - tableCount;
        var untouched = problem.Samples.Select((sample, index) => (Sample: sample, Table: Math.Max(0, index - lastOwn)))
            .Skip(options.Refit ? lastOwn + 1 : 1)
            .Where(each => each.Sample.Name != options.SelectionSplit)
            .Where(each => each.Sample.Name != SplitResult.Validation || !validationChose)
            .ToList();
        return untouched.Count > 0 ? untouched : throw new InvalidInputException(
            "The new model was fitted or chosen on every row. Give the recipe test rows and no refit, or an " +
            "out-of-time file.");
    }

    private static ImmutableArray<TableColumn> InputsOf(Model model, Table table) =>
        [.. model.Schema.Bind([.. table.Columns.Select(column => column.Name)]).Select(index => table.Columns[index])];

    // For each of the earlier model's classes, its index in the target.
    private static int[] MatchClasses(ModelOutputs outputs, Target target)
    {
        if (outputs is not [var output])
        {
            throw new InvalidInputException(
                $"That version has the outputs {UserText.List(outputs.Names)}, and the new model has one.");
        }

        if (!output.Target.Equals(target.Name, StringComparison.OrdinalIgnoreCase))
        {
            throw new InvalidInputException(
                $"That version predicts {UserText.Quote(output.Target)}, not {UserText.Quote(target.Name)}.");
        }

        return output.Labels.Length == target.Labels.Length
            && output.Labels.Select(target.FindClass).Distinct().ToArray() is var classes
            && classes.Length == target.Labels.Length
                ? classes
                : throw new InvalidInputException("The two do not predict the same classes.");
    }

    private static ScoredRows Renumber(ScoredRows scored, int[] classes, int positiveClass) => classes is []
        ? scored
        : new(
            scored.Truth,
            Array.ConvertAll(scored.Predicted, label => (double)classes[(int)label]),
            [.. scored.Probabilities.Index().OrderBy(column => classes[column.Index]).Select(column => column.Item)],
            positiveClass);

    private static double Measure(List<ScoredRows> parts, string metric)
    {
        if (parts is not [var first, ..])
        {
            return double.NaN;
        }

        double[] Join(Func<ScoredRows, double[]> column) => [.. parts.SelectMany(column)];
        var whole = new ScoredRows(
            Join(part => part.Truth),
            Join(part => part.Predicted),
            [.. first.Probabilities.Select((_, label) => Join(part => part.Probabilities[label]))],
            first.PositiveClass);
        return Metrics.Measure(whole).Single(measured => measured.Name == metric).Value;
    }
}

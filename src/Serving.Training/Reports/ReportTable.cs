using Serving.Inference.Schema;
using Serving.Tables;
using Serving.Training.Evaluation;

namespace Serving.Training.Reports;

/// <summary>A table that the page and the workbook both show. A cell is text, a number, or null.</summary>
internal sealed record ReportTable(string[] Headings, IReadOnlyList<object?[]> Rows)
{
    public static ReportTable Metrics(TrainingResult result) => BySplit(
        result,
        "metric",
        [
            ["rows", .. result.Splits.Select(split => (object)split.RowCount)],
            .. result.HeldOut.Metrics.Select(metric => RowOf(metric.Name, result, metric.Name)),
        ]);

    public static ReportTable Comparison(IReadOnlyList<TrainingResult> ranked) => BySplit(
        ranked[0],
        "algorithm",
        [.. ranked.Select(result => RowOf(Trainer.NameOf(result.Algorithm), result, result.Metric))]);

    public static ReportTable Importance(TrainingResult result) => new(
        ["column", result.Model.Output.IsClassifier ? "rise in log loss" : "rise in RMSE"],
        [.. result.Importance.Select(column => new object[] { column.Column, column.Loss })]);

    public static ReportTable Deciles(Ranking ranking) => new(
        ["decile", "lowest score", "positives", "negatives", "ks", "lift"],
        [
            .. ranking.Deciles().Select(decile => new object[]
            {
                decile.Number, decile.LowestScore, decile.Positives, decile.Negatives, decile.Ks, decile.Lift,
            }),
        ]);

    public static ReportTable Confusion(TrainingResult result) => new(
        ["actual, by predicted", .. result.Model.Output.Labels],
        [
            .. result.HeldOut.Confusion().Zip(
                result.Model.Output.Labels, object?[] (counts, label) => [label, .. counts.Cast<object>()]),
        ]);

    public static ReportTable Trials(TrainingResult result) => new(
        ["trial", .. result.Trials[0].Settings.Keys, result.Metric],
        [.. result.Trials.Select(object?[] (trial) => [trial.Number, .. trial.Settings.Values, trial.Value])]);

    public static ReportTable Parameters(TrainingResult result) =>
        new(["parameter", "value"], [.. result.Parameters.Select(pair => new object[] { pair.Key, pair.Value })]);

    public static ReportTable Profile(Table table, TrainingResult result) => new(
        ["column", "type", "missing", "distinct", "least", "mean", "greatest", "commonest", "left out"],
        [.. table.Columns.Select(column => Profile(column, result))]);

    private static object?[] Profile(TableColumn column, TrainingResult result)
    {
        var values = column.Values.Where(value => !double.IsNaN(value)).ToList();
        var counts = values.CountBy(value => value).ToList();
        var isLeftOut = result.LeftOutColumns.Any(leftOut => leftOut.Name == column.Name);

        // A report gets handed on, and a column that was left out may name people.
        object?[] summary = column.Type switch
        {
            _ when isLeftOut || values.Count == 0 => new object?[4],
            InputType.Category => [null, null, null, column.Categories[(int)counts.MaxBy(each => each.Value).Key]],
            _ => [values.Min(), values.Average(), values.Max(), null],
        };
        var missing = column.Values.Length - values.Count;
        return [column.Name, Trainer.NameOf(column.Type), missing, counts.Count, .. summary, isLeftOut ? "yes" : ""];
    }

    private static object?[] RowOf(string name, TrainingResult result, string metric) =>
        [name, .. result.Splits.Select(split => (object)split[metric])];

    private static ReportTable BySplit(TrainingResult result, string corner, object?[][] rows) =>
        new([corner, .. result.Splits.Select(split => split.Name)], rows);
}

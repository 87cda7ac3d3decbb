using Serving.Cli.Output;
using Serving.Inference.Schema;
using Serving.Lifecycle.Training;
using Serving.Training;
using Serving.Training.Evaluation;

namespace Serving.Cli.Training;

/// <summary>What <c>serving train</c> says when it has finished.</summary>
internal static class TrainingReport
{
    public static void Write(Invocation call, IReadOnlyList<TrainedVersion> trained, IEnumerable<string> dataWarnings)
    {
        var (version, run, result, _) = trained[0];
        var warnings = trained.SelectMany(each => each.Result.Warnings).Distinct().ToList();
        Terminal.Warn(warnings);
        var report = new
        {
            version.Model,
            Version = version.Number,
            version.Stage,
            RunId = run.Id,
            Task = Choices.NameOf(result.Task),
            run.Parameters,
            Splits = result.Splits.ToDictionary(split => split.Name, Describe),
            result.Trials,
            Challenger = trained.Skip(1).Select(Identify).FirstOrDefault(),
            result.RowsWithoutTarget,
            result.LeftOutColumns,
            Warnings = dataWarnings.Concat(warnings),
        };
        call.Report(report, () => WriteForPeople(trained));
    }

    private static object Identify(TrainedVersion trained) => new
    {
        Version = trained.Version.Number,
        RunId = trained.Run.Id,
        Algorithm = Choices.NameOf(trained.Result.Algorithm),
    };

    private static object Describe(SplitResult split) => new
    {
        Rows = split.RowCount,
        Metrics = split.Metrics.ToDictionary(
            metric => metric.Name, metric => double.IsNaN(metric.Value) ? (double?)null : metric.Value),
        Confusion = split.Confusion(),
        Deciles = split.Rank()?.Deciles(),
    };

    private static void WriteForPeople(IReadOnlyList<TrainedVersion> trained)
    {
        var result = trained[0].Result;
        WriteData(result);
        if (trained is [_, var challenger])
        {
            WriteBySplit(result, result.Metric, result.RunnersUp.Prepend(result).Select(RowOf));
            Terminal.Write(
                $"The champion is {Choices.NameOf(result.Algorithm)}. The challenger, " +
                $"{Choices.NameOf(challenger.Result.Algorithm)}, is version {challenger.Version.Number}.");
        }

        if (result.BestTrial is { } best)
        {
            var settings = string.Join(' ', best.Settings.Select(setting => $"{setting.Key}={setting.Value}"));
            Terminal.Write(
                $"The best of {UserText.Count(result.Trials.Length, "trial")} had {result.Metric} " +
                $"{Terminal.Format(best.Value)}, with {settings}.");
        }

        object[] rows = ["rows", .. result.Splits.Select(split => (object)split.RowCount)];
        var metrics = result.HeldOut.Metrics.Select(object[] (metric) =>
            [metric.Name, .. result.Splits.Select(split => (object)split[metric.Name])]);
        WriteBySplit(result, "", metrics.Prepend(rows));
        var version = trained[0].Version;
        NewVersionFlags.WriteRegistered(version);
        if (trained[0].HasReport)
        {
            Terminal.Write($"Its report: serving export models:/{version.Model}/{version.Number} --output report.html");
        }
    }

    private static object[] RowOf(TrainingResult result) =>
        [Choices.NameOf(result.Algorithm), .. result.Splits.Select(split => (object)split[result.Metric])];

    private static void WriteBySplit(TrainingResult result, string corner, IEnumerable<object[]> rows) =>
        Terminal.WriteTable([corner, .. result.Splits.Select(split => split.Name)], rows);

    private static void WriteData(TrainingResult result)
    {
        var from = result.Model.Output.Threshold is { } least ? $", from a probability of {least:G4}" : "";
        var positive = result.Parameters.GetValueOrDefault("positive_class") is { } label
            ? $" The positive class is {UserText.Quote(label)}{from}."
            : "";
        Terminal.Write($"The task is {Choices.NameOf(result.Task)}, since {result.TaskReason}.{positive}");
        foreach (var column in result.LeftOutColumns)
        {
            Terminal.Write($"Left out {UserText.Quote(column.Name)}: {column.Reason}.");
        }

        if (result.RowsWithoutTarget > 0)
        {
            Terminal.Write($"Left out {UserText.Count(result.RowsWithoutTarget, "row")} with no target.");
        }
    }
}

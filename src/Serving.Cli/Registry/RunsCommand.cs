using System.CommandLine;
using Serving.Cli.Output;
using Serving.Registry;

namespace Serving.Cli.Registry;

internal sealed class RunsCommand : Subcommand
{
    private static readonly string[] HeadlineMetrics =
        ["validation_roc_auc", "validation_accuracy", "validation_r2", "validation_rmse"];

    private readonly Argument<string?> id =
        new("ID") { Description = "Show this run in full", Arity = ArgumentArity.ZeroOrOne };

    private readonly Option<string> experiment = new("--experiment")
    {
        Description = "List only this experiment's runs. A model's trainings are in the experiment of its name",
        HelpName = "NAME",
    };

    private readonly Option<int> limit =
        new("--limit") { Description = "The most runs to list", HelpName = "N", DefaultValueFactory = _ => 100 };

    private readonly Option<string> parent =
        new("--parent") { Description = "List this run's children, such as a search's trials", HelpName = "ID" };

    public RunsCommand()
        : base("runs", "List the recorded trainings, newest first") => Declare(id, experiment, parent, limit);

    protected override async Task RunAsync(Invocation call)
    {
        if (call.Get(id) is { } runId)
        {
            using var registry = await call.OpenHomeAsync();
            var run = await registry.Runs.GetAsync(runId, call.Cancellation);
            var files = await registry.Files.GetAllAsync(run.Folder, call.Cancellation);
            call.Report(
                Describe(run, files), () => Terminal.WriteTable(["kind", "name", "value"], Details(run, files)));
            return;
        }

        var most = call.Get(limit);
        if (most < 1)
        {
            throw new UsageException("--limit must be 1 or more.");
        }

        var runs = await call.ListAsync(
            home => home.Runs.ListAsync(call.Get(experiment), most, call.Get(parent), call.Cancellation));
        call.Report(runs.Select(run => Describe(run, files: null)), () => WriteList(runs));
    }

    private static object Describe(Run run, IReadOnlyDictionary<string, Artifact>? files) => new
    {
        run.Id,
        run.Name,
        run.Experiment,
        run.User,
        run.Status,
        run.StartedAt,
        run.EndedAt,
        run.Parameters,
        run.Metrics,
        run.Tags,
        Inputs = run.Inputs.Select(input => new { input.Name, input.Digest, input.Source, input.Context }),
        Files = files,
    };

    private static IEnumerable<object?[]> Details(Run run, IReadOnlyDictionary<string, Artifact> files) =>
    [
        ["run", "name", run.Name],
        ["run", "status", run.Status],
        ["run", "user", run.User],
        ["run", "started", run.StartedAt],
        ["run", "ended", run.EndedAt],
        .. run.Inputs.Select(input => new object[] { "data", input.Name, input.Digest }),
        .. run.Parameters.Select(parameter => new object[] { "parameter", parameter.Key, parameter.Value }),
        .. run.Metrics.Select(metric => new object[] { "metric", metric.Key, metric.Value }),
        .. files.Select(file => new object[] { "file", file.Key, file.Value.Sha256 }),
        .. run.Tags.Select(tag => new object[] { "tag", tag.Key, tag.Value }),
    ];

    private static void WriteList(IReadOnlyList<Run> runs)
    {
        if (runs.Count == 0)
        {
            Terminal.Note("No runs. Each 'serving train' records one.");
            return;
        }

        Terminal.WriteTable(
            ["run", "name", "status", "started", "metrics"],
            runs.Select(run => new object[] { run.Id, run.Name, run.Status, run.StartedAt, Headlines(run) }));
    }

    private static IEnumerable<string> Headlines(Run run) => run.Metrics.Keys
        .Where(name => name.StartsWith("search_", StringComparison.Ordinal) || HeadlineMetrics.Contains(name))
        .Select(name => $"{name} {Terminal.Format(run.Metrics[name])}");
}

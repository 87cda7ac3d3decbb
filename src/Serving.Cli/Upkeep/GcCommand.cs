using System.CommandLine;
using Serving.Cli.Output;
using Serving.Inference.Schema;
using Serving.Registry;

namespace Serving.Cli.Upkeep;

internal sealed class GcCommand : Subcommand
{
    private const int MostMinutes = 10 * 525_600;

    private readonly Option<bool> dryRun = new("--dry-run") { Description = "Only say what would be removed" };

    private readonly Option<bool> takeOver = new("--take-over")
    {
        Description = "Also remove the files of other databases that have used the store",
    };

    private readonly Option<int> olderThan = new("--older-than")
    {
        Description = "Leave newer files, which may belong to a change in progress",
        HelpName = "MINUTES",
        DefaultValueFactory = _ => 60,
    };

    public GcCommand()
        : base("gc", "Remove the artifacts that nothing refers to") => Declare(dryRun, olderThan, takeOver);

    protected override async Task RunAsync(Invocation call)
    {
        var grace = call.Get(olderThan) is >= 0 and <= MostMinutes and var minutes
            ? TimeSpan.FromMinutes(minutes)
            : throw new UsageException("--older-than takes a number of minutes, from 0 to ten years'.");
        using var registry = await call.OpenHomeAsync();
        var collector = new GarbageCollector(registry)
        {
            Grace = grace,
            IsDryRun = call.Get(dryRun),
            TakesOver = call.Get(takeOver),
        };
        var report = await collector.RunAsync(call.Cancellation);
        var recent = report.Recent == 0 ? "" : $" {report.Recent:N0} more will be old enough later.";
        call.Report(report, () => Terminal.Write(
            $"{(collector.IsDryRun ? "Would remove" : "Removed")} {UserText.Count(report.Files, "file")} " +
            $"({UserText.Count(report.Bytes, "byte")}).{recent}"));
    }
}

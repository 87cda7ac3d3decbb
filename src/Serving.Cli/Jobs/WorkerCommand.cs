using Serving.Cli.Output;
using Serving.Server.Jobs.Workers;

namespace Serving.Cli.Jobs;

internal sealed class WorkerCommand : Subcommand
{
    private readonly JobFlags jobs = new();

    public WorkerCommand()
        : base("worker", "Run the training jobs of a PostgreSQL registry") => Declare(jobs.ForRunning);

    protected override Task RunAsync(Invocation call) => Worker.RunAsync(
        call.Location,
        jobs.ReadForRunning(call),
        name => call.Report(new { Worker = name }, () => Terminal.Write($"Worker {name} takes jobs. Ctrl+C stops it.")),
        call.Cancellation);
}

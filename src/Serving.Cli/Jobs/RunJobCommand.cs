using System.CommandLine;
using Serving.Lifecycle.Jobs;
using Serving.Registry;
using Serving.Server.Jobs;

namespace Serving.Cli.Jobs;

/// <summary>The child of a server or a worker. It ignores Ctrl+C, since its parent ends it.</summary>
internal sealed class RunJobCommand : Subcommand
{
    public const string CommandName = "run-job";

    private readonly Argument<string> id = new("ID");
    private readonly Argument<int> attempt = new("ATTEMPT");
    private readonly Option<string> dataFolder = JobFlags.DataFolderOption();
    private readonly Option<bool> trials = new(JobOptions.TrialsFlag);

    public RunJobCommand()
        : base(CommandName, "Run one attempt at a training job, for a server or a worker")
    {
        Hidden = true;
        Declare(id, attempt, dataFolder, trials);
    }

    protected override async Task RunAsync(Invocation call)
    {
        ChildProcess.EndWithParent();
        ChildProcess.GiveWay();
        try
        {
            using var registry =
                await Outages.OutlastAsync(call.Location, () => ModelRegistry.OpenAsync(call.Location));
            var folder = new DataFolder(call.Get(dataFolder), registry.Home, JobOptions.RunnerAt(registry.Location));
            var claim = new JobClaim(call.Get(id), call.Get(attempt));
            await (call.Get(trials)
                ? new TrialRunner(registry, folder, claim).RunAsync()
                : new JobRunner(registry, folder, claim).RunAsync());
        }
        catch (Exception error) when (IsOutOfMemory(error))
        {
            Environment.Exit(JobOptions.OutOfMemoryExitCode);
        }
    }

    private static bool IsOutOfMemory(Exception? error) =>
        error is OutOfMemoryException || (error is not null && IsOutOfMemory(error.InnerException));
}

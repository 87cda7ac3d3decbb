using System.CommandLine;
using Serving.Lifecycle.Jobs;
using Serving.Registry;
using Serving.Server.Jobs;

namespace Serving.Cli.Jobs;

/// <summary>The child process of a server. It ignores Ctrl+C, since its server ends it and requeues the job.</summary>
internal sealed class RunJobCommand : Subcommand
{
    public const string CommandName = "run-job";

    private readonly Argument<string> id = new("ID");
    private readonly Argument<int> attempt = new("ATTEMPT");
    private readonly Option<string> dataFolder = JobFlags.DataFolderOption();

    public RunJobCommand()
        : base(CommandName, "Run one attempt at a training job, for a server")
    {
        Hidden = true;
        Declare(id, attempt, dataFolder);
    }

    protected override async Task RunAsync(Invocation call)
    {
        ChildProcess.EndWithParent();
        ChildProcess.GiveWay();
        try
        {
            using var registry = await ModelRegistry.OpenAsync(call.Location);
            var folder = new DataFolder(call.Get(dataFolder), registry.Home);
            await new JobRunner(registry, folder, new JobClaim(call.Get(id), call.Get(attempt))).RunAsync();
        }
        catch (Exception error) when (IsOutOfMemory(error))
        {
            Environment.Exit(JobOptions.OutOfMemoryExitCode);
        }
    }

    private static bool IsOutOfMemory(Exception? error) =>
        error is OutOfMemoryException || (error is not null && IsOutOfMemory(error.InnerException));
}

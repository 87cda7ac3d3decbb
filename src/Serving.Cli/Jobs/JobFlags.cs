using System.CommandLine;
using Serving.Server.Jobs;

namespace Serving.Cli.Jobs;

/// <summary>The flags of <c>serve</c> that are about training jobs.</summary>
internal sealed class JobFlags
{
    private static readonly JobOptions Defaults = new();

    private readonly Option<string> dataFolder = DataFolderOption();

    private readonly Option<int> memory = new("--job-memory")
    {
        Description = "The most memory that a training job may take",
        HelpName = "MEGABYTES",
        DefaultValueFactory = _ => Defaults.MemoryMegabytes,
    };

    private readonly Option<int> maxQueued = new("--max-queued-jobs")
    {
        Description = "The most training jobs and schedules that may wait",
        HelpName = "N",
        DefaultValueFactory = _ => Defaults.MaxWaiting,
    };

    public Option[] All => [dataFolder, memory, maxQueued];

    public static Option<string> DataFolderOption() =>
        new("--data-folder") { Description = "The folder whose files training jobs may name", HelpName = "FOLDER" };

    public JobOptions Read(Invocation call)
    {
        var folder = call.Get(dataFolder);
        string[] folderFlag = folder is null ? [] : [dataFolder.Name, folder];
        string[] homeFlag = [Invocation.HomeOption.Name, call.Location.Home];
        return new JobOptions
        {
            Command = [.. ThisProgram(), RunJobCommand.CommandName, .. homeFlag, .. folderFlag],
            DataFolder = folder,
            MemoryMegabytes = call.Get(memory),
            MaxWaiting = call.Get(maxQueued),
        };
    }

    private static string[] ThisProgram() => Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
        ? [Environment.ProcessPath!, Environment.GetCommandLineArgs()[0]]
        : [Environment.ProcessPath!];
}

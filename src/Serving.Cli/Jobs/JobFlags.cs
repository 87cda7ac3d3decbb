using System.CommandLine;
using Serving.Server.Jobs;

namespace Serving.Cli.Jobs;

/// <summary>The flags of <c>serve</c> and <c>worker</c> that are about training jobs.</summary>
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

    public Option[] All => [.. ForRunning, maxQueued];

    public Option[] ForRunning => [dataFolder, memory];

    public static Option<string> DataFolderOption() =>
        new("--data-folder") { Description = "The folder whose files training jobs may name", HelpName = "FOLDER" };

    public JobOptions Read(Invocation call) => ReadForRunning(call) with { MaxWaiting = call.Get(maxQueued) };

    public JobOptions ReadForRunning(Invocation call)
    {
        var folder = call.Get(dataFolder);
        string[] folderFlag = folder is null ? [] : [dataFolder.Name, folder];
        string[] homeFlag = [Invocation.HomeOption.Name, call.Location.Home];
        return new JobOptions
        {
            Command = [.. ThisProgram(), RunJobCommand.CommandName, .. homeFlag, .. folderFlag],
            DataFolder = folder,
            MemoryMegabytes = call.Get(memory),
        };
    }

    private static string[] ThisProgram() => Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
        ? [Environment.ProcessPath!, Environment.GetCommandLineArgs()[0]]
        : [Environment.ProcessPath!];
}

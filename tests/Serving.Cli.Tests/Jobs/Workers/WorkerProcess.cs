using System.Diagnostics;
using Serving.Cli.Tests.Processes;

namespace Serving.Cli.Tests.Jobs.Workers;

/// <summary><c>serving worker</c> as a child process, with a home of its own.</summary>
internal sealed class WorkerProcess : IDisposable
{
    private readonly Workspace workspace;
    private volatile string log = "";

    public WorkerProcess(Workspace workspace, string flags = "")
    {
        this.workspace = workspace;
        Process = workspace.Start($"worker --home home-{Guid.NewGuid():N} --data-folder data {flags}");
        Process.ErrorDataReceived += (_, line) => log += $"{line.Data}\n";
        Process.BeginErrorReadLine();
        Started = WaitUntilStartedAsync();
    }

    public Process Process { get; }

    public Task Started { get; }

    /// <summary>Standard error so far.</summary>
    public string Log => log;

    /// <summary>Sends SIGTERM, and requires a clean exit.</summary>
    public async Task StopAsync()
    {
        await workspace.ShellAsync($"kill -TERM {Process.Id}");
        await Process.WaitForExitAsync().WaitAsync(Workspace.Patience);
        Assert.True(Process.ExitCode == 0, Log);
    }

    public void Dispose()
    {
        Process.Kill();
        Process.WaitForExit();
        Process.Dispose();
    }

    private async Task WaitUntilStartedAsync() =>
        Assert.True(await Process.StandardOutput.ReadLineAsync().WaitAsync(Workspace.Patience) is not null, Log);
}

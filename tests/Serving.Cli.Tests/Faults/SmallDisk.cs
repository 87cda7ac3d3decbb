using System.Diagnostics;
using Serving.Cli.Tests.Processes;

namespace Serving.Cli.Tests.Faults;

/// <summary>
/// A tmpfs of 4 MiB over a workspace's home, for the programs that it starts. It is mounted in a namespace of its
/// own, which needs no privilege and ends with the tests however they end.
/// </summary>
internal sealed class SmallDisk : IDisposable
{
    private const string Mount = "mount -t tmpfs -o size=4m tmpfs .serving";

    private readonly Process holder;

    private SmallDisk(Process holder, Workspace workspace)
    {
        this.holder = holder;
        Home = $"/proc/{holder.Id}/root{workspace.Home}";
        workspace.Launcher =
            ["nsenter", $"--target={holder.Id}", "--user", "--mount", "--preserve-credentials", "--wd"];
    }

    /// <summary>The home as the tests can reach it.</summary>
    public string Home { get; }

    private string Filler => Path.Combine(Home, "filler");

    public static async Task<SmallDisk> MountAsync(Workspace workspace)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Mounts a tmpfs.");
        Directory.CreateDirectory(workspace.Home);
        var trial = await workspace.ShellAsync($"command -v nsenter && unshare --map-root-user --mount {Mount}");
        Assert.SkipUnless(trial.ExitCode == 0, $"Cannot mount a tmpfs in a user namespace. {trial.Error}");
        string[] arguments = ["--map-root-user", "--mount", "sh", "-c", $"{Mount} && echo mounted && exec cat"];
        var holder = Process.Start(new ProcessStartInfo("unshare", arguments)
        {
            WorkingDirectory = workspace.PathOf("."),
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        })!;
        Assert.Equal("mounted", await holder.StandardOutput.ReadLineAsync());
        return new SmallDisk(holder, workspace);
    }

    public void Fill()
    {
        using var filler = new FileStream(Filler, FileMode.Append, FileAccess.Write, FileShare.None, bufferSize: 0);
        Assert.Throws<IOException>(() => filler.Write(new byte[8 << 20]));
    }

    public void Free() => File.Delete(Filler);

    public void Dispose()
    {
        holder.Kill();
        holder.Dispose();
    }
}

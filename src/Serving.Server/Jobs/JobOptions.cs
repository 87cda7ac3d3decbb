using Serving.Registry;

namespace Serving.Server.Jobs;

/// <summary>How a server or a worker takes and runs training jobs.</summary>
public sealed record JobOptions
{
    /// <summary>The exit code by which a job's process says that it ran out of memory.</summary>
    public const int OutOfMemoryExitCode = 3;

    /// <summary>Tells a job's process to work only on the trials of an attempt that another worker runs.</summary>
    public const string TrialsFlag = "--trials";

    private const int LeastMemoryMegabytes = 256;

    /// <summary>
    /// The program that runs one attempt, and its first arguments; the job's id and the attempt's number follow. It
    /// must end when its standard input closes. Without one, this server queues jobs and leaves them to others.
    /// </summary>
    public IReadOnlyList<string> Command { get; init; } = [];

    /// <summary>The folder whose files a job may name.</summary>
    public string? DataFolder { get; init; }

    /// <summary>The most resident memory that a job's process may take.</summary>
    public int MemoryMegabytes { get; init; } = 2048;

    /// <summary>The most queued jobs, schedules included.</summary>
    public int MaxWaiting { get; init; } = 100;

    /// <summary>What messages call the process that runs a registry's jobs.</summary>
    public static string RunnerAt(RegistryLocation location) => location.Database is null ? "server" : "worker";

    internal void Check()
    {
        if (DataFolder is not null && !Directory.Exists(DataFolder))
        {
            throw new ServerStartException($"--data-folder names '{DataFolder}', which is not a folder.");
        }

        if (MemoryMegabytes < LeastMemoryMegabytes)
        {
            throw new ServerStartException($"--job-memory must be {LeastMemoryMegabytes} megabytes or more.");
        }

        if (MaxWaiting < 1)
        {
            throw new ServerStartException("--max-queued-jobs must be 1 or more.");
        }
    }
}

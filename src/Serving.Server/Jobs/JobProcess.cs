using System.Diagnostics;
using System.Globalization;
using Serving.Registry;

namespace Serving.Server.Jobs;

/// <summary>The child process that runs one attempt at a job. Disposing it ends it.</summary>
internal sealed class JobProcess : IAsyncDisposable
{
    private const long Megabyte = 1024 * 1024;
    private const string ErrorPrefix = "error: ";

    private readonly Process process;
    private readonly Task<string> errors;
    private readonly int memoryMegabytes;
    private readonly string parent;

    public JobProcess(JobOptions options, RegistryLocation location, JobClaim claim, string[] flags)
    {
        memoryMegabytes = options.MemoryMegabytes;
        parent = JobOptions.RunnerAt(location);
        var attempt = claim.Attempt.ToString(CultureInfo.InvariantCulture);

        // Nothing is written to its input: the pipe closes when this process dies, however it dies.
        var start = new ProcessStartInfo(options.Command[0], [.. options.Command.Skip(1), claim.Id, attempt, .. flags])
        {
            RedirectStandardInput = true,
            RedirectStandardError = true,
        };
        start.Environment.Remove(ServerOptions.AdminTokenVariable);

        // Not as arguments, which every user of the machine can read.
        start.Environment[RegistryLocation.DatabaseVariable] = location.Database;
        start.Environment[RegistryLocation.ArtifactsVariable] = location.Artifacts;

        // The collector keeps the heap within this, and the rest is for the runtime and for native memory.
        start.Environment["DOTNET_GCHeapHardLimit"] = $"{memoryMegabytes * Megabyte / 4 * 3:X}";
        process = Process.Start(start)!;
        errors = process.StandardError.ReadToEndAsync();
        Exited = process.WaitForExitAsync();
    }

    public Task Exited { get; }

    public string MemoryFailure =>
        $"The job needed more than its {memoryMegabytes} MB of memory. Start the {parent} with a larger " +
        "--job-memory, or use fewer rows, columns or trees.";

    public bool ExceedsMemory()
    {
        try
        {
            process.Refresh();
            return process.WorkingSet64 > memoryMegabytes * Megabyte;
        }
        catch (InvalidOperationException)
        {
            // It has just exited.
            return false;
        }
    }

    /// <summary>Why it failed, or null if it did not.</summary>
    public async Task<string?> ExplainExitAsync()
    {
        if (process.ExitCode == 0)
        {
            return null;
        }

        var text = await errors;
        var start = text.LastIndexOf($"\n{ErrorPrefix}", StringComparison.Ordinal) + 1;
        if (text.AsSpan(start).StartsWith(ErrorPrefix))
        {
            return text[(start + ErrorPrefix.Length)..].Trim();
        }

        // The runtime itself reports a shortage that the program could not catch.
        var outOfMemory = process.ExitCode == JobOptions.OutOfMemoryExitCode
            || text.Replace(" ", "").Contains("OutOfMemory", StringComparison.OrdinalIgnoreCase);
        return outOfMemory
            ? MemoryFailure
            : $"The job's process ended with exit code {process.ExitCode}. If the system killed it for want of " +
              $"memory, start the {parent} with a smaller --job-memory, or give the machine more.";
    }

    public async ValueTask DisposeAsync()
    {
        process.Kill();
        await Task.WhenAll(Exited, errors);
        process.Dispose();
    }
}

using System.ComponentModel;
using Serving.Lifecycle.Jobs;
using Serving.Registry;

namespace Serving.Server.Jobs;

/// <summary>Runs attempts at jobs in child processes, and records how each ended.</summary>
internal sealed class JobSupervisor(ModelRegistry registry, JobOptions options, ILogger logger)
{
    private static readonly TimeSpan WatchInterval = TimeSpan.FromMilliseconds(200);

    /// <summary>If the end cannot be recorded, the job stays marked as running, and so will be started again.</summary>
    /// <param name="stopping">Puts the job back in the queue.</param>
    public async Task RunAsync(Job job, CancellationToken stopping)
    {
        logger.JobStarted(job.Id, job.Request.Model, job.Attempt);
        try
        {
            var failure = await WatchAsync(job.Claim, [], stopping);
            await registry.Dispatcher.FailAsync(job.Claim, failure ?? "The job's process ended without a result.");
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            await registry.Dispatcher.ReleaseAsync(job.Claim);
        }

        var ended = await registry.Jobs.GetAsync(job.Id, CancellationToken.None);
        logger.JobLeft(job.Id, job.Request.Model, ended.State);
    }

    /// <summary>Works on the trials of an attempt that another worker runs.</summary>
    /// <returns>Why it failed, or null if there was no more to do.</returns>
    public Task<string?> HelpAsync(JobClaim claim, CancellationToken stopping) =>
        WatchAsync(claim, [JobOptions.TrialsFlag], stopping);

    /// <returns>Why the process failed, or null if it did not or the claim has lapsed.</returns>
    private async Task<string?> WatchAsync(JobClaim claim, string[] flags, CancellationToken stopping)
    {
        try
        {
            await using var process = new JobProcess(options, registry.Location, claim, flags);
            return await WatchAsync(process, claim, stopping);
        }
        catch (Win32Exception error)
        {
            return $"The job's process could not be run: {error.Message}";
        }
    }

    private async Task<string?> WatchAsync(JobProcess process, JobClaim claim, CancellationToken stopping)
    {
        // Not awaited, so that a database which does not answer holds up neither the memory cap nor a stop.
        var lapsed = Task.FromResult(false);
        while (await Task.WhenAny(process.Exited, Task.Delay(WatchInterval, CancellationToken.None)) != process.Exited)
        {
            stopping.ThrowIfCancellationRequested();
            if (process.ExceedsMemory())
            {
                return process.MemoryFailure;
            }

            if (lapsed.IsCompleted && await lapsed)
            {
                return null;
            }

            lapsed = lapsed.IsCompleted ? Outages.OrElseAsync(HasLapsedAsync(claim, stopping), false) : lapsed;
        }

        // The signal that stops this process may have reached the child too.
        stopping.ThrowIfCancellationRequested();
        return await process.ExplainExitAsync();
    }

    private async Task<bool> HasLapsedAsync(JobClaim claim, CancellationToken stopping)
    {
        var job = await registry.Jobs.GetAsync(claim.Id, stopping);
        return job.Claim != claim || job.State != JobState.Running;
    }
}

using System.ComponentModel;
using Serving.Lifecycle.Jobs;
using Serving.Registry;

namespace Serving.Server.Jobs;

/// <summary>Queues what is due, and runs one job at a time, taking turns with a home's other servers.</summary>
internal sealed class JobWorker(ModelRegistry registry, JobOptions options, ILogger<JobWorker> logger)
    : BackgroundService
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan WatchInterval = TimeSpan.FromMilliseconds(200);

    protected override Task ExecuteAsync(CancellationToken stoppingToken) => options.Command is []
        ? Task.CompletedTask
        : Task.WhenAll(RepeatAsync(QueueDueAsync, stoppingToken), RepeatAsync(RunNextAsync, stoppingToken));

    private async Task RepeatAsync(Func<CancellationToken, Task> step, CancellationToken stopping)
    {
        using var timer = new PeriodicTimer(PollInterval);
        var failing = false;
        while (await timer.WaitForNextTickAsync(stopping))
        {
            try
            {
                await step(stopping);
                failing = false;
            }
            catch (Exception error) when (!stopping.IsCancellationRequested)
            {
                if (!failing)
                {
                    logger.JobsHeldUp(error.Message);
                }

                failing = true;
            }
        }
    }

    private Task QueueDueAsync(CancellationToken stopping)
    {
        var now = DateTimeOffset.UtcNow;
        return registry.Dispatcher.QueueDueAsync(now, expression => CronSchedule.Next(expression, now), stopping);
    }

    private async Task RunNextAsync(CancellationToken stopping)
    {
        if (!await registry.Dispatcher.HasWorkAsync(stopping))
        {
            return;
        }

        using var turn = TakeTurn();
        if (turn is null || await registry.Dispatcher.ClaimNextAsync(stopping) is not { } job)
        {
            return;
        }

        try
        {
            await registry.Dispatcher.FailAsync(job.Claim, await SuperviseAsync(job.Claim, stopping));
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            await registry.Dispatcher.ReleaseAsync(job.Claim);
        }
        catch (Win32Exception error)
        {
            await registry.Dispatcher.FailAsync(job.Claim, $"The job's process could not be run: {error.Message}");
        }

        var ended = await registry.Jobs.GetAsync(job.Id, CancellationToken.None);
        logger.JobLeft(job.Id, job.Request.Model, ended.State);
    }

    /// <returns>Why the attempt failed, if it turns out that its job has not ended.</returns>
    private async Task<string> SuperviseAsync(JobClaim claim, CancellationToken stopping)
    {
        await using var process = new JobProcess(options, registry.Location, claim);
        while (await Task.WhenAny(process.Exited, Task.Delay(WatchInterval, CancellationToken.None)) != process.Exited)
        {
            if (process.ExceedsMemory())
            {
                return process.MemoryFailure;
            }

            if ((await registry.Jobs.GetAsync(claim.Id, stopping)).State == JobState.Cancelled)
            {
                return "The job was cancelled.";
            }
        }

        // The signal that stops the server may have reached the child too.
        stopping.ThrowIfCancellationRequested();
        return await process.ExplainExitAsync();
    }

    // The system frees this lock when its holder dies, so whoever gets it knows that no other server runs a job.
    private FileStream? TakeTurn()
    {
        var path = Path.Combine(registry.Home, "jobs.lock");
        try
        {
            return new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException) when (File.Exists(path))
        {
            return null;
        }
    }
}

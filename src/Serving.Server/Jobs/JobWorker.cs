using Serving.Lifecycle.Jobs;
using Serving.Registry;

namespace Serving.Server.Jobs;

/// <summary>
/// On SQLite, queues what is due and runs one job at a time, taking turns with a home's other servers. On PostgreSQL
/// that is left to each <see cref="Workers.Worker"/>.
/// </summary>
internal sealed class JobWorker(ModelRegistry registry, JobOptions options, ILogger<JobWorker> logger)
    : BackgroundService
{
    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        options.Command is [] || registry.Location.Database is not null
            ? Task.CompletedTask
            : Task.WhenAll(
                Polling.RepeatAsync(stopping => CronSchedule.QueueDueAsync(registry, stopping), logger, stoppingToken),
                Polling.RepeatAsync(RunNextAsync, logger, stoppingToken));

    private async Task RunNextAsync(CancellationToken stopping)
    {
        if (await registry.Dispatcher.ListUnfinishedAsync(stopping) is [])
        {
            return;
        }

        using var turn = TakeTurn();
        if (turn is not null && await registry.Dispatcher.ClaimNextAsync(stopping) is { } job)
        {
            await new JobSupervisor(registry, options, logger).RunAsync(job, stopping);
        }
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

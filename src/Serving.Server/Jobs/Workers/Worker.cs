using Quartz;
using Serving.Lifecycle.Jobs;
using Serving.Registry;
using Serving.Server.Hosting;

namespace Serving.Server.Jobs.Workers;

/// <summary>A process that runs the training jobs of a PostgreSQL registry, one at a time. It opens no port.</summary>
public static class Worker
{
    // While the database is out of reach, Quartz would wait for it for ever.
    private static readonly TimeSpan LongestStop = TimeSpan.FromSeconds(10);

    /// <param name="started">Hears the worker's name, once it takes jobs.</param>
    /// <param name="stopping">Puts its job back in the queue, and ends the call.</param>
    /// <exception cref="ServerStartException">It cannot start as configured.</exception>
    public static async Task RunAsync(
        RegistryLocation location, JobOptions options, Action<string> started, CancellationToken stopping)
    {
        var database = location.Database ?? throw new ServerStartException(
            $"A worker needs PostgreSQL, named by --database or {RegistryLocation.DatabaseVariable}. " +
            "On SQLite, 'serving serve' runs the jobs itself.");
        options.Check();
        using var logs = LoggerFactory.Create(Logs.Configure);
        var logger = logs.CreateLogger(typeof(Worker).FullName!);
        using var registry = await ModelRegistry.OpenAsync(location, stopping);
        using var slot = new WorkerSlot(registry, options, logger, stopping);
        var name = $"{Environment.MachineName}-{Guid.NewGuid().ToString("N")[..8]}";
        var services = new ServiceCollection()
            .AddLogging(logging => logging.AddProvider(new QuartzLogs(logs)))
            .AddSingleton(slot)
            .AddQuartz(quartz => QuartzCluster.Configure(quartz, name, database))
            .BuildServiceProvider();
        var scheduler = await StartAsync(services, stopping);
        if (location.Warning is { } warning)
        {
            logger.ArtifactsInHome(warning);
        }

        started(name);
        Task Repeat(Func<Task> step) => Polling.RepeatAsync(_ => step(), logger, stopping);
        await Task.WhenAll(
            Repeat(() => CronSchedule.QueueDueAsync(registry, stopping)),
            Repeat(() => QuartzCluster.HandOverAsync(scheduler, registry, stopping)),
            Repeat(slot.HelpAsync)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.WhenAny(StopAsync(scheduler, services), Task.Delay(LongestStop, CancellationToken.None));
    }

    private static async Task StopAsync(IScheduler scheduler, ServiceProvider services)
    {
        await scheduler.Shutdown(waitForJobsToComplete: true);
        await services.DisposeAsync();
    }

    private static async Task<IScheduler> StartAsync(IServiceProvider services, CancellationToken stopping)
    {
        try
        {
            var scheduler = await services.GetRequiredService<ISchedulerFactory>().GetScheduler(stopping);
            await scheduler.Start(stopping);
            return scheduler;
        }
        catch (SchedulerException error)
        {
            throw new ServerStartException(
                $"Cannot join the workers. {error.GetBaseException().Message.TrimEnd('.')}. The database's user must " +
                "be allowed to create Quartz's tables, and PgBouncer needs ignore_startup_parameters = options.",
                error);
        }
    }
}

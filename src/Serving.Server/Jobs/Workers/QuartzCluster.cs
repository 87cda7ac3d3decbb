using Quartz;
using Serving.Registry;

namespace Serving.Server.Jobs.Workers;

/// <summary>Quartz gives each job to one worker, and to another if that one dies. It knows only the job's id.</summary>
internal static class QuartzCluster
{
    public static void Configure(IQuartzBuilder quartz, string worker, string database) => quartz
        .ConfigureScheduler(scheduler =>
        {
            (scheduler.InstanceName, scheduler.InstanceId) = ("serving", worker);
            scheduler.IdleWaitTime = TimeSpan.FromSeconds(1);
        })
        .UseDefaultThreadPool(maxConcurrency: 1)
        .UsePersistentStore(store => store
            .UsePostgres(WorkerCluster.ConnectionString(database))
            .ProvisionSchema()
            .ConfigureStore(options =>
                (options.DbRetryInterval, options.UseBackgroundThreads) = (WorkerCluster.CheckInInterval, true))
            .UseClustering(cluster =>
            {
                cluster.CheckinInterval = WorkerCluster.CheckInInterval;
                cluster.CheckinMisfireThreshold = WorkerCluster.LongestSilence - WorkerCluster.CheckInInterval;
            }));

    /// <summary>
    /// Gives Quartz each unfinished job that it lacks. Every worker keeps doing so, since the registry is the truth:
    /// a job that Quartz has lost is given again, and one that has ended is skipped when its turn comes.
    /// </summary>
    public static async Task HandOverAsync(IScheduler scheduler, ModelRegistry registry, CancellationToken stopping)
    {
        var unfinished = await registry.Dispatcher.ListUnfinishedAsync(stopping);
        if (unfinished is [])
        {
            return;
        }

        var known = await scheduler.GetJobKeys(GroupMatcher<JobKey>.AnyGroup(), stopping);
        foreach (var (id, createdAt) in unfinished.ExceptBy(known.Select(key => key.Name), job => job.Id))
        {
            await ScheduleAsync(scheduler, id, createdAt, stopping);
        }
    }

    private static async Task ScheduleAsync(
        IScheduler scheduler, string id, DateTimeOffset createdAt, CancellationToken stopping)
    {
        var job = JobBuilder.Create<QuartzJob>().WithIdentity(id).RequestRecovery().DisallowConcurrentExecution();

        // Its time stays as it is however long it waits, so that the oldest job runs first.
        var trigger = TriggerBuilder.Create().StartAt(createdAt).WithSchedule(
            SimpleScheduleBuilder.Create().WithMisfireInstruction(SimpleTriggerMisfireInstruction.IgnoreMisfires));
        try
        {
            await scheduler.ScheduleJob(job.Build(), trigger.Build(), cancellationToken: stopping);
        }
        catch (ObjectAlreadyExistsException)
        {
            // Another worker was quicker.
        }
    }
}

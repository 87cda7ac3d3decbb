using Quartz;

namespace Serving.Server.Jobs.Workers;

/// <summary>A training job as Quartz has it, named by its id. Quartz stores this type's name too, so keep it.</summary>
internal sealed class QuartzJob(WorkerSlot slot) : IJob
{
    public async ValueTask Execute(IJobExecutionContext context, CancellationToken cancellationToken = default) =>
        await slot.RunAsync(context.JobDetail.Key.Name);
}

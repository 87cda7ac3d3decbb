using Serving.Registry;

namespace Serving.Server.Jobs.Workers;

/// <summary>A worker's one child process: a job of its own or, until it gets one, the trials of another's.</summary>
internal sealed class WorkerSlot(ModelRegistry registry, JobOptions options, ILogger logger, CancellationToken stopping)
    : IDisposable
{
    private readonly JobSupervisor supervisor = new(registry, options, logger);
    private readonly SemaphoreSlim turn = new(1);
    private readonly HashSet<JobClaim> cannotHelp = [];

    // Cancelled while a job of its own waits for the turn, or has it.
    private volatile CancellationTokenSource helping = new();

    /// <summary>Quartz calls this for one job at a time, and for no job that another live worker runs.</summary>
    public async Task RunAsync(string id)
    {
        await helping.CancelAsync();
        await turn.WaitAsync(CancellationToken.None);
        try
        {
            if (await registry.Dispatcher.ClaimAsync(id, stopping) is { } job)
            {
                await supervisor.RunAsync(job, stopping);
            }
        }
        catch (Exception error) when (error is RegistryException or OperationCanceledException)
        {
            // Unless the job has ended, it will be handed to Quartz again.
            if (!stopping.IsCancellationRequested)
            {
                logger.JobsHeldUp(error.Message);
            }
        }
        finally
        {
            helping.Dispose();
            helping = new();
            turn.Release();
        }
    }

    /// <summary>Helps a job that offers trials, if there is one, for as long as this worker is idle.</summary>
    public async Task HelpAsync()
    {
        await turn.WaitAsync(stopping);
        try
        {
            using var either = CancellationTokenSource.CreateLinkedTokenSource(helping.Token, stopping);
            await HelpAsync(either.Token);
        }
        catch (OperationCanceledException) when (!stopping.IsCancellationRequested)
        {
            // It has been given a job of its own.
        }
        finally
        {
            turn.Release();
        }
    }

    public void Dispose()
    {
        helping.Dispose();
        turn.Dispose();
    }

    private async Task HelpAsync(CancellationToken cancellation)
    {
        var offerers = await registry.TrialOffers.ListOfferersAsync(cancellation);
        if (offerers.Except(cannotHelp).Shuffle().FirstOrDefault() is not { } claim)
        {
            return;
        }

        logger.HelpingJob(claim.Id);
        if (await supervisor.HelpAsync(claim, cancellation) is { } failure)
        {
            cannotHelp.Add(claim);
            logger.CannotHelpJob(claim.Id, failure);
        }
    }
}

namespace Serving.Server.Jobs;

internal static class Polling
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(500);

    /// <summary>Repeats a step until it is cancelled. Of several failures in a row, the first is logged.</summary>
    public static async Task RepeatAsync(Func<CancellationToken, Task> step, ILogger logger, CancellationToken stopping)
    {
        using var timer = new PeriodicTimer(Interval);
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
}

using Polly;
using Polly.Retry;

namespace Serving.Registry;

/// <summary>Tries work again while it fails in a way that may pass.</summary>
internal sealed class Retries(Func<Exception, bool> mayPass, int mostRetries, bool backsOff)
{
    // The first attempt is made without Polly, which is slow to start and is seldom needed.
    public async Task<T> RunAsync<T>(Func<Task<T>> attempt, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        try
        {
            return await attempt();
        }
        catch (Exception error) when (mayPass(error))
        {
            return await RetryAsync(attempt, cancellation);
        }
    }

    private async Task<T> RetryAsync<T>(Func<Task<T>> attempt, CancellationToken cancellation)
    {
        var options = new RetryStrategyOptions
        {
            ShouldHandle = new PredicateBuilder().Handle(mayPass),
            MaxRetryAttempts = mostRetries,
            Delay = TimeSpan.FromMilliseconds(50),
            BackoffType = backsOff ? DelayBackoffType.Exponential : DelayBackoffType.Constant,
            UseJitter = !backsOff,
        };
        var pipeline = new ResiliencePipelineBuilder().AddRetry(options).Build();
        return await pipeline.ExecuteAsync(async _ => await attempt(), cancellation);
    }
}

using Polly;
using Polly.Retry;
using Serving.Registry;

namespace Serving.Lifecycle.Jobs;

/// <summary>Lets a job keep what it has computed while a remote database or store is out of reach.</summary>
public static class Outages
{
    private static readonly ResiliencePipeline TwoMinutes = new ResiliencePipelineBuilder()
        .AddRetry(new RetryStrategyOptions
        {
            ShouldHandle = new PredicateBuilder().Handle<Exception>(Caused),
            MaxRetryAttempts = 60,
            Delay = TimeSpan.FromSeconds(2),
        })
        .Build();

    public static bool Caused(Exception error) => error is RegistryException { Kind: RegistryFailure.Unavailable };

    /// <param name="work">It must be safe to repeat.</param>
    public static async Task<T> OutlastAsync<T>(RegistryLocation location, Func<Task<T>> work) =>
        location is { Database: null, Artifacts: null }
            ? await work()
            : await TwoMinutes.ExecuteAsync(async _ => await work());

    /// <summary>For what a job can do without.</summary>
    public static async Task<T> OrElseAsync<T>(Task<T> work, T fallback)
    {
        try
        {
            return await work;
        }
        catch (Exception error) when (Caused(error))
        {
            return fallback;
        }
    }
}

using System.Net.Sockets;
using System.Security.Authentication;
using Polly;
using Polly.CircuitBreaker;
using Polly.Retry;
using Polly.Timeout;
using Serving.Stores;

namespace Serving.Registry.Stores;

/// <summary>Gives the calls to one remote store a time-out, retries and a circuit breaker.</summary>
internal sealed class RemoteCalls : IDisposable
{
    // OpenSSH starts to drop connections when ten are signing in.
    private const int MostAtOnce = 8;
    private const int LongestCause = 400;

    // Amazon says that joining an upload's parts can take several minutes.
    private static readonly TimeSpan LongestJoin = TimeSpan.FromMinutes(10);

    private readonly SemaphoreSlim turns = new(MostAtOnce);
    private readonly StoreUrl url;
    private readonly Lazy<IAdapter> adapter;
    private readonly ResiliencePipeline attempts;
    private readonly ResiliencePipeline timeout;

    public RemoteCalls(StoreUrl url, Func<StoreUrl, IAdapter> connect, TimeProvider clock)
    {
        this.url = url;
        adapter = new(() => connect(url), LazyThreadSafetyMode.PublicationOnly);
        var retry = new RetryStrategyOptions
        {
            ShouldHandle = Meets(Fault.Passing, Fault.Throttled),
            MaxRetryAttempts = 3,
            Delay = TimeSpan.FromMilliseconds(200),
            BackoffType = DelayBackoffType.Exponential,
            UseJitter = true,
            DelayGenerator = failed => new(ThrottledWait(failed.Outcome.Exception, failed.AttemptNumber)),
        };
        var breaker = new CircuitBreakerStrategyOptions
        {
            ShouldHandle = Meets(Fault.Passing),
            FailureRatio = 0.5,
            MinimumThroughput = 8,
            SamplingDuration = TimeSpan.FromMinutes(2),
            BreakDuration = TimeSpan.FromSeconds(5),
        };
        attempts = new ResiliencePipelineBuilder { TimeProvider = clock }
            .AddRetry(retry).AddCircuitBreaker(breaker).Build();
        timeout = new ResiliencePipelineBuilder().AddTimeout(url.Timeout).Build();
    }

    /// <param name="action">What is being done, for a message: "read s3://bucket/key".</param>
    /// <returns>False if the file is missing.</returns>
    public async Task<bool> RunAsync(string action, Func<Attempt, Task> call, CancellationToken cancellation)
    {
        try
        {
            await attempts.ExecuteAsync(async _ => await AttemptAsync(call, cancellation), cancellation);
            return true;
        }
        catch (StoreException error)
        {
            return error.Fault == Fault.Missing ? false : throw Unavailable($"Cannot {action}: {error.Message}.");
        }
        catch (BrokenCircuitException error)
        {
            throw Unavailable(
                $"Cannot {action}: the store keeps failing, and is left alone for a few seconds. Its last failure: " +
                $"{error.InnerException?.Message}.");
        }
    }

    public void Dispose()
    {
        if (adapter.IsValueCreated)
        {
            adapter.Value.Dispose();
        }

        turns.Dispose();
    }

    private static RegistryException Unavailable(string message) => new(RegistryFailure.Unavailable, message);

    private static PredicateBuilder<object> Meets(params Fault[] faults) =>
        new PredicateBuilder().Handle<StoreException>(error => faults.Contains(error.Fault));

    // At least a second, after which a key may be written again. Null leaves the usual wait.
    private static TimeSpan? ThrottledWait(Exception? error, int earlierRetries) =>
        error is StoreException { Fault: Fault.Throttled }
            ? TimeSpan.FromSeconds((1 << earlierRetries) * (1 + Random.Shared.NextDouble()))
            : null;

    private static IEnumerable<Exception> Chain(Exception error) =>
        error.InnerException is { } inner ? Chain(inner).Prepend(error) : [error];

    private async Task AttemptAsync(Func<Attempt, Task> call, CancellationToken cancellation)
    {
        await turns.WaitAsync(cancellation);
        using var abandon = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        try
        {
            var attempt = new Attempt(adapter.Value, abandon.Token);
            await WatchAsync(Task.Run(() => call(attempt), cancellation), attempt, cancellation);
        }
        catch (Exception error) when (error is not RegistryException)
        {
            await abandon.CancelAsync();
            cancellation.ThrowIfCancellationRequested();

            // The library's own exception is left behind, since a log would print it, secrets and all.
            throw new StoreException(Diagnose(error), Describe(error));
        }
        finally
        {
            turns.Release();
        }
    }

    // A large file may take any time, so long as it keeps moving. A call that ignores its token is left behind.
    private async Task WatchAsync(Task running, Attempt attempt, CancellationToken cancellation)
    {
        var quiet = TimeSpan.Zero;
        while (true)
        {
            var before = attempt.Progress();
            try
            {
                await timeout.ExecuteAsync(async patience => await running.WaitAsync(patience), cancellation);
                return;
            }
            catch (TimeoutRejectedException) when (running.IsCompleted || attempt.Progress() != before)
            {
                quiet = TimeSpan.Zero;
            }
            catch (TimeoutRejectedException) when (before == attempt.JoinsPartsAt && quiet < LongestJoin)
            {
                quiet += url.Timeout;
            }
        }
    }

    private static bool SaysSomething(Exception error) =>
        error is not AggregateException && !error.Message.StartsWith("Exception of type", StringComparison.Ordinal);

    private Fault Diagnose(Exception error) => error is StoreException known ? known.Fault
        : Chain(error).Any(link => link is AuthenticationException) ? Fault.Lasting
        : (adapter.IsValueCreated ? adapter.Value.Diagnose(error) : Fault.Lasting) ?? (Chain(error).Any(
            link => link is IOException or SocketException or HttpRequestException or TimeoutException
                or TimeoutRejectedException or OperationCanceledException) ? Fault.Passing : Fault.Lasting);

    // Only first lines, since Azure's messages go on to list the reply's headers and what was signed.
    private string Describe(Exception error)
    {
        if (error is TimeoutRejectedException)
        {
            return $"the store did nothing for {url.Timeout.TotalSeconds} s. If it is only slow, add the option " +
                "timeout=SECONDS to its URL";
        }

        var cause = "";
        foreach (var link in Chain(error).Where(SaysSomething))
        {
            var line = url.Scrub(link.Message).Split('\n')[0].Trim().TrimEnd('.');
            cause = cause == "" ? line : cause.Contains(line, StringComparison.Ordinal) ? cause : $"{cause}: {line}";
        }

        return string.Concat(cause.Take(LongestCause).Where(letter => !char.IsControl(letter)));
    }

    /// <summary>One try at a call. Once it is given up, its token is cancelled, but it may still be running.</summary>
    internal sealed record Attempt(IAdapter Adapter, CancellationToken Cancellation)
    {
        /// <summary>A number that changes while the call gets on. It is read from another thread.</summary>
        public Func<long> Progress { get; set; } = () => 0;

        /// <summary>The progress at which the store has all of an upload's parts, and may be long at work.</summary>
        public long? JoinsPartsAt { get; set; }

        public void Follow(FileStream file) => Progress = () =>
        {
            try
            {
                return file.Position;
            }
            catch (ObjectDisposedException)
            {
                return -1;
            }
        };
    }
}

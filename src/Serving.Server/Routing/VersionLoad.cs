using Serving.Inference.Drift;
using Serving.Lifecycle.Versions;

namespace Serving.Server.Routing;

/// <summary>One attempt to load a version, shared by every request that needs it.</summary>
/// <param name="wanted">Completed when a request waits for the version.</param>
internal sealed class VersionLoad(
    Task<LoadedVersion> outcome, TimeSpan driftWindow, TaskCompletionSource? wanted = null)
{
    private static long clock;
    private long lastUse = Interlocked.Increment(ref clock);
    private DriftWindow? drift;

    /// <summary>Fails only with <see cref="VersionLoadException"/>.</summary>
    public Task<LoadedVersion> Outcome => outcome;

    /// <summary>Completes with the outcome, but never fails.</summary>
    public Task Finished => Task.WhenAny(outcome);

    public LoadedVersion? Loaded => outcome.IsCompletedSuccessfully ? outcome.Result : null;

    public string? Failure => outcome.Exception?.InnerException?.Message;

    public bool HasFailedForNow => outcome.Exception?.InnerException is VersionLoadException { MayPass: true };

    /// <summary>The version's recent traffic in any stage, if it is loaded and has a reference.</summary>
    public DriftWindow? Drift
    {
        get
        {
            if (drift is null && driftWindow > TimeSpan.Zero && Loaded?.Model is { Reference: not null } model)
            {
                Interlocked.CompareExchange(ref drift, new DriftWindow(model, driftWindow, TimeProvider.System), null);
            }

            return drift;
        }
    }

    /// <summary>Orders the cache of versions loaded on demand.</summary>
    public long LastUse => Volatile.Read(ref lastUse);

    /// <summary>Starts the load now, if it is waiting for its turn.</summary>
    public void Hurry() => wanted?.TrySetResult();

    public void MarkUsed() => Volatile.Write(ref lastUse, Interlocked.Increment(ref clock));
}

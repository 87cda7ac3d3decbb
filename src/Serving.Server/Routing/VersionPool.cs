using Serving.Lifecycle.Versions;
using Serving.Registry;

namespace Serving.Server.Routing;

internal delegate Task<LoadedVersion> LoadVersion(ModelVersion version, CancellationToken cancellation);

/// <summary>
/// The versions in memory, each loaded once and in the background. Not thread-safe: the router's lock guards it.
/// </summary>
internal sealed class VersionPool(LoadVersion load, ServerOptions options, ILogger<VersionPool> logger)
{
    private const int FirstRetryMilliseconds = 1_000;
    private const int LongestRetryMilliseconds = 30_000;

    // Loading is all computation, and a home with many models must leave bulk threads for large batches.
    private static readonly SemaphoreSlim Loaders = new(Environment.ProcessorCount);

    private readonly Dictionary<Key, Entry> entries = [];

    /// <summary>Raised on a background thread, after a load has succeeded or failed.</summary>
    public event Action? LoadFinished;

    /// <summary>The sizes of the files of all the versions that it has let go. Any thread may read it.</summary>
    public long UnloadedFileBytes { get; private set; }

    /// <summary>The version's load, which is started if there is none.</summary>
    public VersionLoad Get(ModelVersion version)
    {
        if (!entries.TryGetValue(Key.Of(version), out var entry))
        {
            entry = entries[Key.Of(version)] = new Entry(version, Start(version, earlierFailure: null));
        }

        if (entry.Retry is { Outcome.IsCompleted: true } retry)
        {
            (entry.Load, entry.Retry) = (retry, null);
        }

        return entry.Load;
    }

    /// <summary>Takes a version that was loaded for a promotion, unless it is in memory already.</summary>
    public void Adopt(LoadedVersion loaded)
    {
        var key = Key.Of(loaded.Version);
        if (entries.GetValueOrDefault(key)?.Load.Loaded is null)
        {
            entries[key] = new Entry(loaded.Version, new VersionLoad(Task.FromResult(loaded), options.DriftWindow));
        }
    }

    /// <summary>Tries failed loads again, less and less often. Requests get the last failure meanwhile.</summary>
    public void RetryFailures()
    {
        var now = Environment.TickCount64;
        foreach (var entry in entries.Values)
        {
            if (entry is { Load.Failure: { } failure, Retry: null, Version.Artifact: not null } && now >= entry.RetryAt)
            {
                entry.RetryDelay = Math.Min(2 * entry.RetryDelay, LongestRetryMilliseconds);
                entry.RetryAt = now + entry.RetryDelay;
                entry.Retry = Start(entry.Version, failure);
            }
        }
    }

    /// <summary>Forgets every other version. A request in flight keeps its own alive.</summary>
    public void KeepOnly(IEnumerable<ModelVersion> versions)
    {
        foreach (var key in entries.Keys.Except(versions.Select(Key.Of)).ToList())
        {
            entries.Remove(key, out var entry);
            UnloadedFileBytes += entry!.Load.Loaded?.Version.Artifact?.Size ?? 0;
        }
    }

    private VersionLoad Start(ModelVersion version, string? earlierFailure)
    {
        var wanted = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var outcome = Task.Run(() => LoadAsync(version, earlierFailure, wanted.Task));
        outcome.ContinueWith(_ => LoadFinished?.Invoke(), TaskScheduler.Default);
        return new VersionLoad(outcome, options.DriftWindow, wanted);
    }

    private async Task<LoadedVersion> LoadAsync(ModelVersion version, string? earlierFailure, Task wanted)
    {
        var turn = Loaders.WaitAsync();
        await Task.WhenAny(turn, wanted);
        try
        {
            var loaded = await load(version, CancellationToken.None);
            if (earlierFailure is not null)
            {
                logger.LoadRecovered(version.Model, version.Number);
            }

            return loaded;
        }
        catch (Exception error)
        {
            var failure = error as VersionLoadException ?? new VersionLoadException(version, error);
            if (failure.Message != earlierFailure && !failure.IsUnservable)
            {
                logger.LoadFailed(failure.Message);
            }

            throw failure;
        }
        finally
        {
            _ = turn.ContinueWith(_ => Loaders.Release(), TaskScheduler.Default);
        }
    }

    // The digest tells versions apart even if the database is restored from a backup and a number comes round again.
    private readonly record struct Key(string Model, int Number, string? Sha256, string? ReferenceSha256)
    {
        public static Key Of(ModelVersion version) =>
            new(version.Model, version.Number, version.Artifact?.Sha256, version.Reference?.Sha256);
    }

    private sealed class Entry(ModelVersion version, VersionLoad load)
    {
        public ModelVersion Version => version;

        public VersionLoad Load { get; set; } = load;

        public VersionLoad? Retry { get; set; }

        public long RetryAt { get; set; } = Environment.TickCount64 + FirstRetryMilliseconds;

        public int RetryDelay { get; set; } = FirstRetryMilliseconds;
    }
}

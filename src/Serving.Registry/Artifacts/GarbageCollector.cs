using Serving.Stores;

namespace Serving.Registry;

/// <param name="Recent">Files that nothing refers to, but that are too new to remove.</param>
public sealed record GarbageReport(int Files, long Bytes, int Recent);

/// <summary>Removes the artifacts that nothing refers to, while others go on using the registry.</summary>
public sealed class GarbageCollector(ModelRegistry registry)
{
    /// <summary>A file is stored before the row that points to it, so a new one is left for this long.</summary>
    public TimeSpan Grace { get; init; } = TimeSpan.FromHours(1);

    public bool IsDryRun { get; init; }

    public async Task<GarbageReport> RunAsync(CancellationToken cancellation = default)
    {
        var before = DateTimeOffset.UtcNow - Grace;
        var stored = await registry.Artifacts.ListAsync(cancellation).ToListAsync(cancellation);
        var needed = await registry.Database.ReadAsync(
            context => ArtifactReferences.ListAsync(context, cancellation), cancellation);
        var unused = stored.ExceptBy(needed.Select(artifact => artifact.Key), file => file.Key).ToList();

        // A database that was lost, or wrongly named, is made anew, and would disown every file.
        var mayBeAlien = registry.Location.Artifacts is not null || await registry.GetRevisionAsync(cancellation) == 0;
        if (mayBeAlien && unused.Count > 0 && unused.Count == stored.Count)
        {
            throw RegistryException.Conflict(
                "The database refers to none of the store's files, so they may be another registry's, and nothing " +
                $"was removed. Check that the home has its registry.db, or what {RegistryLocation.DatabaseVariable} " +
                $"and {RegistryLocation.ArtifactsVariable} say.");
        }

        List<StoredArtifact> removed = [];
        foreach (var file in unused.Where(file => file.WrittenAt <= before))
        {
            if (await TryRemoveAsync(file.Key, before, cancellation))
            {
                removed.Add(file);
            }
        }

        return new GarbageReport(removed.Count, removed.Sum(file => file.Size), unused.Count - removed.Count);
    }

    // The same content may have been stored again since the listing.
    private async Task<bool> TryRemoveAsync(string key, DateTimeOffset before, CancellationToken cancellation)
    {
        var isOld = await registry.Artifacts.FindAsync(key, cancellation) is { } file && file.WrittenAt <= before;
        if (isOld && !IsDryRun)
        {
            await registry.Artifacts.DeleteAsync(key, cancellation);
        }

        return isOld;
    }
}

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

    /// <summary>Whether the other databases that have used the store are gone, so that their files may go.</summary>
    public bool TakesOver { get; init; }

    public async Task<GarbageReport> RunAsync(CancellationToken cancellation = default)
    {
        var before = DateTimeOffset.UtcNow - Grace;
        var stored = await registry.Artifacts.ListAsync(cancellation).ToListAsync(cancellation);
        var needed = await registry.Database.ReadAsync(
            context => ArtifactReferences.ListAsync(context, cancellation), cancellation);
        var unused = stored.ExceptBy(needed.Select(artifact => artifact.Key), file => file.Key).ToList();
        await RequireOwnStoreAsync(cancellation);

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

    // A database that was lost, or wrongly named, is made anew, and would disown every file.
    private async Task RequireOwnStoreAsync(CancellationToken cancellation)
    {
        var users = registry.Artifacts.Users!;
        var others = await users.ListOthersAsync(cancellation);
        if (others is not [] && !TakesOver)
        {
            throw RegistryException.Conflict(
                "Another database has used this store and may need its files, so nothing was removed. Check that " +
                $"the home has its registry.db, and what {RegistryLocation.DatabaseVariable} and " +
                $"{RegistryLocation.ArtifactsVariable} say. If this database has replaced that one, add --take-over.");
        }

        foreach (var mark in IsDryRun ? [] : others)
        {
            await users.JoinAsync(cancellation);
            await registry.Artifacts.DeleteAsync(mark, cancellation);
        }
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

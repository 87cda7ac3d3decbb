using Serving.Stores;

namespace Serving.Registry.Stores;

/// <summary>A folder on this machine, or mounted on it.</summary>
internal sealed class FolderStore(string root) : IStore
{
    private static readonly Retries ReadRetries =
        new(error => error is IOException && !LocalDisk.IsMissing(error), mostRetries: 4, backsOff: true);

    // Callers of the server read these messages, so the whole path is not for them.
    public string NameOf(string key) => $"{Path.GetFileName(Path.TrimEndingDirectorySeparator(root))}/{key}";

    public DurableFile Stage(string folder) => LocalDisk.Write(root, () => new DurableFile(PathOf(folder)));

    public Task CommitAsync(DurableFile file, string key, CancellationToken cancellation)
    {
        LocalDisk.Write(root, () => file.Commit(Path.GetFileName(key)));
        return Task.CompletedTask;
    }

    public Task<Stream?> OpenAsync(string key, CancellationToken cancellation) =>
        UseAsync<Stream?>("read", key, File.OpenRead, ifMissing: null, cancellation);

    // FileInfo.Exists would take a folder that may not be read for a missing file.
    public Task<StoredArtifact?> FindAsync(string key, CancellationToken cancellation) => UseAsync(
        "read",
        key,
        path => File.GetAttributes(path).HasFlag(FileAttributes.Directory) ? null : Describe(new FileInfo(path)),
        ifMissing: null,
        cancellation);

    public Task<List<StoredArtifact>> ListAsync(string folder, CancellationToken cancellation) => UseAsync(
        "list",
        folder,
        path => new DirectoryInfo(path).EnumerateFiles("*", SearchOption.AllDirectories)
            .Where(file => file.Exists).Select(Describe).ToList(),
        ifMissing: [],
        cancellation);

    public Task DeleteAsync(string key, CancellationToken cancellation) =>
        UseAsync("delete", key, Delete, ifMissing: false, cancellation);

    public void Dispose()
    {
    }

    private static bool Delete(string path)
    {
        File.Delete(path);
        return true;
    }

    private async Task<T> UseAsync<T>(
        string verb, string key, Func<string, T> use, T ifMissing, CancellationToken cancellation)
    {
        try
        {
            return await ReadRetries.RunAsync(() => Task.FromResult(use(PathOf(key))), cancellation);
        }
        catch (Exception error) when (LocalDisk.IsFault(error))
        {
            return LocalDisk.IsMissing(error) ? ifMissing : throw LocalDisk.Unavailable($"{verb} {NameOf(key)}", error);
        }
    }

    private string PathOf(string key) => Path.Combine(root, key);

    private StoredArtifact Describe(FileInfo file) => new(
        Path.GetRelativePath(root, file.FullName).Replace(Path.DirectorySeparatorChar, '/'),
        file.Length,
        file.LastWriteTimeUtc);
}

using Serving.Stores;

namespace Serving.Registry.Stores;

/// <summary>
/// A store across the network. Content passes through a local file, so that an attempt can start again, and so that a
/// slow caller holds no connection.
/// </summary>
/// <param name="transfers">The folder for those files.</param>
internal sealed class RemoteStore(
    StoreUrl url, string transfers, Func<StoreUrl, IAdapter>? connect = null, TimeProvider? clock = null) : IStore
{
    private readonly RemoteCalls calls = new(url, connect ?? Adapters.For, clock ?? TimeProvider.System);

    public string NameOf(string key) => url.NameOf(key);

    public DurableFile Stage(string folder) => LocalDisk.Write(transfers, () => new DurableFile(PrepareTransfers()));

    public async Task CommitAsync(DurableFile file, string key, CancellationToken cancellation)
    {
        async Task UploadAsync(RemoteCalls.Attempt attempt)
        {
            await using var content = new FileStream(
                file.Temporary, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
            attempt.Follow(content);
            attempt.JoinsPartsAt = attempt.Adapter.UploadsInParts(content.Length) ? content.Length : null;
            await attempt.Adapter.UploadAsync(url.PathOf(key), content, attempt.Cancellation);
        }

        if (!await calls.RunAsync($"write {NameOf(key)}", UploadAsync, cancellation))
        {
            throw new RegistryException(
                RegistryFailure.Unavailable, $"Cannot write {NameOf(key)}: its folder is missing, and cannot be made.");
        }
    }

    public async Task<Stream?> OpenAsync(string key, CancellationToken cancellation)
    {
        FileStream? whole = null;
        async Task DownloadAsync(RemoteCalls.Attempt attempt)
        {
            var file = LocalDisk.Write(transfers, CreateTransfer);
            try
            {
                attempt.Follow(file);
                await attempt.Adapter.DownloadAsync(url.PathOf(key), file, attempt.Cancellation);
                attempt.Cancellation.ThrowIfCancellationRequested();
                file.Position = 0;
                whole = file;
            }
            catch
            {
                await file.DisposeAsync();
                throw;
            }
        }

        return await calls.RunAsync($"read {NameOf(key)}", DownloadAsync, cancellation) ? whole : null;
    }

    public async Task<StoredArtifact?> FindAsync(string key, CancellationToken cancellation)
    {
        StoredArtifact? found = null;
        await calls.RunAsync(
            $"read {NameOf(key)}",
            async attempt => found = await attempt.Adapter.FindAsync(url.PathOf(key), attempt.Cancellation),
            cancellation);
        return found is null ? null : found with { Key = key };
    }

    public async Task<List<StoredArtifact>> ListAsync(string folder, CancellationToken cancellation)
    {
        List<StoredArtifact> whole = [];
        async Task CollectAsync(RemoteCalls.Attempt attempt)
        {
            var files = new List<StoredArtifact>();
            attempt.Progress = () => files.Count;
            await foreach (var file in attempt.Adapter.ListAsync(url.PathOf(folder), attempt.Cancellation))
            {
                files.Add(file with { Key = file.Key[(url.Path == "" ? 0 : url.Path.Length + 1)..] });
            }

            whole = files;
        }

        return await calls.RunAsync($"list {NameOf(folder)}", CollectAsync, cancellation)
            ? whole
            : throw new RegistryException(
                RegistryFailure.Unavailable, $"Cannot list {NameOf(folder)}: it changed meanwhile. Try again.");
    }

    public Task DeleteAsync(string key, CancellationToken cancellation) => calls.RunAsync(
        $"delete {NameOf(key)}",
        attempt => attempt.Adapter.DeleteAsync(url.PathOf(key), attempt.Cancellation),
        cancellation);

    public void Dispose() => calls.Dispose();

    private string PrepareTransfers()
    {
        LocalDisk.DeleteAbandoned(Directory.CreateDirectory(transfers).FullName);
        return transfers;
    }

    private FileStream CreateTransfer() => new(
        Path.Combine(PrepareTransfers(), DurableFile.TemporaryName()),
        FileMode.CreateNew,
        FileAccess.ReadWrite,
        FileShare.None,
        bufferSize: 0,
        FileOptions.DeleteOnClose);
}

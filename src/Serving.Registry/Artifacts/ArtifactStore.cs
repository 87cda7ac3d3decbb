using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using Serving.Registry.Database;
using Serving.Registry.Stores;
using Serving.Stores;

namespace Serving.Registry;

/// <summary>Immutable files, named by the SHA-256 of their content, in a folder or a remote store.</summary>
public sealed class ArtifactStore : IDisposable
{
    private const string Folder = "sha256";
    private const int PartBytes = 64 * 1024;

    private readonly IStore store;
    private readonly ModelCache? cache;

    private ArtifactStore(IStore store, ModelCache? cache = null) => (this.store, this.cache) = (store, cache);

    /// <summary>Null for a store that is opened without a registry.</summary>
    internal StoreUsers? Users { get; private set; }

    /// <summary>Checks the URL's form, and touches nothing until it is used.</summary>
    /// <param name="url">A URL or a folder's path. Null means the home's own folder of artifacts.</param>
    public static ArtifactStore Open(string? url, string home)
    {
        try
        {
            return OpenAt(string.IsNullOrEmpty(url) ? Path.Combine(home, "artifacts") : url, home);
        }
        catch (InvalidUrlException error)
        {
            throw RegistryException.Invalid($"Cannot use the artifact store. {error.Message}");
        }
    }

    /// <summary>Returns once the whole file is stored. Storing the same content again repairs its file.</summary>
    public Task<Artifact> WriteAsync(ReadOnlyMemory<byte> content, CancellationToken cancellation = default) =>
        WriteAsync(new[] { content }.ToAsyncEnumerable(), cancellation);

    /// <summary>As for bytes, a part at a time. What reading the stream throws is passed on as it is.</summary>
    public Task<Artifact> WriteAsync(Stream content, CancellationToken cancellation = default) =>
        WriteAsync(PartsOf(content, cancellation), cancellation);

    /// <summary>Writes a file that loading a version needs, and keeps a copy in the cache.</summary>
    public async Task<Artifact> WriteCachedAsync(ReadOnlyMemory<byte> content, CancellationToken cancellation = default)
    {
        var artifact = await WriteAsync(content, cancellation);
        cache?.Add(artifact, content);
        return artifact;
    }

    /// <summary>The content, checked against its digest.</summary>
    public async Task<byte[]> ReadAsync(Artifact artifact, CancellationToken cancellation = default)
    {
        await using var file = await OpenWholeAsync(artifact, cancellation);
        var content = new byte[file.Length];
        await ReadPartAsync(artifact, file, content, cancellation);
        return artifact.Matches(content) ? content : throw Mismatched(artifact);
    }

    /// <summary>Reads a file that loading a version needs. If the cache has it, the store is not asked.</summary>
    public async Task<byte[]> ReadCachedAsync(Artifact artifact, CancellationToken cancellation = default)
    {
        if (cache?.Find(artifact) is not { } content)
        {
            content = await ReadAsync(artifact, cancellation);
            cache?.Add(artifact, content);
        }

        return content;
    }

    /// <summary>Copies the content a part at a time. If it is damaged, the last part is not copied.</summary>
    public async Task CopyToAsync(Artifact artifact, Stream target, CancellationToken cancellation = default)
    {
        await using var file = await OpenWholeAsync(artifact, cancellation);
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var buffer = new byte[PartBytes];
        for (var left = artifact.Size; left > 0; left -= PartBytes)
        {
            var part = buffer.AsMemory(0, (int)Math.Min(left, PartBytes));
            await ReadPartAsync(artifact, file, part, cancellation);
            hash.AppendData(part.Span);
            if (left <= PartBytes && Convert.ToHexStringLower(hash.GetCurrentHash()) != artifact.Sha256)
            {
                throw Mismatched(artifact);
            }

            await target.WriteAsync(part, cancellation);
        }
    }

    /// <summary>The content as the store itself has it, never from the cache, and not checked. It can seek.</summary>
    public async Task<Stream> OpenReadAsync(Artifact artifact, CancellationToken cancellation = default) =>
        await store.OpenAsync(artifact.Key, cancellation) ?? throw Damaged(artifact, "is missing");

    /// <summary>Every file, in no order, with the temporary ones of writes that are under way or abandoned.</summary>
    public async IAsyncEnumerable<StoredArtifact> ListAsync(
        [EnumeratorCancellation] CancellationToken cancellation = default)
    {
        foreach (var file in await store.ListAsync(Folder, cancellation))
        {
            yield return file;
        }
    }

    public Task<StoredArtifact?> FindAsync(string key, CancellationToken cancellation = default) =>
        store.FindAsync(key, cancellation);

    /// <summary>A file that is not there is no error.</summary>
    public Task DeleteAsync(string key, CancellationToken cancellation = default) =>
        store.DeleteAsync(key, cancellation);

    public void Dispose() => store.Dispose();

    internal void UseFor(RegistryDatabase database) => Users = new StoreUsers(store, database);

    private static ArtifactStore OpenAt(string url, string home)
    {
        if (StoreUrl.AsLocalPath(url) is { } folder)
        {
            var advice = "For a remote store, give a URL such as s3://BUCKET/PATH?endpoint=https://HOST:PORT.";
            return new(new FolderStore(Path.GetFullPath(LocalFolder.PathOf(folder, "A store with no scheme", advice))));
        }

        var remote = StoreUrl.Parse(url);
        var local = Path.GetFullPath(Path.Combine(home, "cache"));
        return new(
            new RemoteStore(remote, Path.Combine(local, "transfers")),
            new ModelCache(Path.Combine(local, "models"), remote.CacheBytes));
    }

    private static async IAsyncEnumerable<ReadOnlyMemory<byte>> PartsOf(
        Stream stream, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var buffer = new byte[PartBytes];
        int count;
        while ((count = await stream.ReadAtLeastAsync(buffer, PartBytes, throwOnEndOfStream: false, cancellation)) > 0)
        {
            yield return buffer.AsMemory(0, count);
        }
    }

    // The key is known only once the last part has been read, so the content goes to a local file first.
    private async Task<Artifact> WriteAsync(
        IAsyncEnumerable<ReadOnlyMemory<byte>> parts, CancellationToken cancellation)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        using var file = store.Stage(Folder);
        await foreach (var part in parts.WithCancellation(cancellation))
        {
            hash.AppendData(part.Span);
            LocalDisk.Write(Path.GetDirectoryName(file.Temporary)!, () => file.Append(part.Span));
        }

        var digest = Convert.ToHexStringLower(hash.GetCurrentHash());
        var artifact = new Artifact($"{Folder}/{digest}", digest, file.Length);
        await (Users?.JoinAsync(cancellation) ?? Task.CompletedTask);
        await store.CommitAsync(file, artifact.Key, cancellation);
        return artifact;
    }

    private async Task<Stream> OpenWholeAsync(Artifact artifact, CancellationToken cancellation)
    {
        var file = await OpenReadAsync(artifact, cancellation);
        if (file.Length == artifact.Size)
        {
            return file;
        }

        await file.DisposeAsync();
        throw Mismatched(artifact);
    }

    private async Task ReadPartAsync(Artifact artifact, Stream file, Memory<byte> part, CancellationToken cancellation)
    {
        try
        {
            await file.ReadExactlyAsync(part, cancellation);
        }
        catch (IOException error)
        {
            throw LocalDisk.Unavailable($"read {store.NameOf(artifact.Key)}", error);
        }
    }

    private RegistryException Mismatched(Artifact artifact) =>
        Damaged(artifact, "is damaged: its content does not match its checksum");

    private RegistryException Damaged(Artifact artifact, string state) => new(
        RegistryFailure.Damaged,
        $"The file {store.NameOf(artifact.Key)} {state}. Restore it from a backup, or register the model again.");
}

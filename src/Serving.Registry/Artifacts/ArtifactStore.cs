using System.Runtime.CompilerServices;
using System.Security.Cryptography;

namespace Serving.Registry;

/// <summary>Immutable files, named by the SHA-256 of their content.</summary>
public sealed class ArtifactStore : IDisposable
{
    private const string Folder = "sha256";
    private const int PartBytes = 64 * 1024;

    private static readonly Retries ReadRetries =
        new(error => error is IOException failure && !IsMissing(failure), mostRetries: 4, backsOff: true);

    private readonly string root;

    private ArtifactStore(string root) => this.root = root;

    /// <summary>Touches nothing until it is used.</summary>
    /// <param name="url">A URL or a folder's path. Null means the home's own folder of artifacts.</param>
    public static ArtifactStore Open(string? url, string home) => new(url switch
    {
        null => Path.Combine(home, "artifacts"),
        _ when url.StartsWith("file://", StringComparison.OrdinalIgnoreCase) => new Uri(url).LocalPath,
        _ when url.Contains("://", StringComparison.Ordinal) =>
            throw RegistryException.Invalid("The artifact store must be a folder."),
        _ => Path.GetFullPath(url),
    });

    /// <summary>Every file, in no order, with the temporary ones of writes that are under way or abandoned.</summary>
    public async IAsyncEnumerable<StoredArtifact> ListAsync(
        [EnumeratorCancellation] CancellationToken cancellation = default)
    {
        var folder = new DirectoryInfo(Path.Combine(root, Folder));
        foreach (var file in Writing(() => folder.Exists ? folder.GetFiles() : []))
        {
            if (await FindAsync($"{Folder}/{file.Name}", cancellation) is { } found)
            {
                yield return found;
            }
        }
    }

    public Task<StoredArtifact?> FindAsync(string key, CancellationToken cancellation = default)
    {
        cancellation.ThrowIfCancellationRequested();
        var file = new FileInfo(Path.Combine(root, key));
        return Task.FromResult(file.Exists ? new StoredArtifact(key, file.Length, file.LastWriteTimeUtc) : null);
    }

    /// <summary>A file that is not there is no error.</summary>
    public async Task DeleteAsync(string key, CancellationToken cancellation = default)
    {
        if (await FindAsync(key, cancellation) is not null)
        {
            Writing(() =>
            {
                File.Delete(Path.Combine(root, key));
                return key;
            });
        }
    }

    /// <summary>The content as the store itself has it, never from the cache, and not checked.</summary>
    public Task<Stream> OpenReadAsync(Artifact artifact, CancellationToken cancellation = default)
    {
        cancellation.ThrowIfCancellationRequested();
        return Task.FromResult<Stream>(Open(artifact));
    }

    public void Dispose()
    {
    }

    /// <summary>Returns once the whole file is on disk. Storing the same content again repairs its file.</summary>
    public Task<Artifact> WriteAsync(ReadOnlyMemory<byte> content, CancellationToken cancellation = default) =>
        WriteAsync(new[] { content }.ToAsyncEnumerable(), cancellation);

    /// <summary>As for bytes, a part at a time. What reading the stream throws is passed on as it is.</summary>
    public Task<Artifact> WriteAsync(Stream content, CancellationToken cancellation = default) =>
        WriteAsync(PartsOf(content, cancellation), cancellation);

    /// <summary>Copies the content a part at a time. If it is damaged, the last part is not copied.</summary>
    public async Task CopyToAsync(Artifact artifact, Stream target, CancellationToken cancellation = default)
    {
        await using var file = Open(artifact);
        if (file.Length != artifact.Size)
        {
            throw Mismatched(artifact);
        }

        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        await foreach (var part in PartsOf(file, cancellation))
        {
            hash.AppendData(part.Span);
            if (file.Position == artifact.Size && Convert.ToHexStringLower(hash.GetCurrentHash()) != artifact.Sha256)
            {
                throw Mismatched(artifact);
            }

            await target.WriteAsync(part, cancellation);
        }
    }

    /// <summary>The content, checked against its digest.</summary>
    public async Task<byte[]> ReadAsync(Artifact artifact, CancellationToken cancellation = default)
    {
        try
        {
            var content = await ReadRetries.RunAsync(
                () => File.ReadAllBytesAsync(PathOf(artifact), cancellation), cancellation);
            return Digest(content) == artifact.Sha256 ? content : throw Mismatched(artifact);
        }
        catch (Exception error) when (IsFileFault(error))
        {
            throw Unreadable(artifact, error);
        }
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

    private async Task<Artifact> WriteAsync(
        IAsyncEnumerable<ReadOnlyMemory<byte>> parts, CancellationToken cancellation)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        using var file = Writing(() => new DurableFile(Path.Combine(root, Folder)));
        await foreach (var part in parts.WithCancellation(cancellation))
        {
            hash.AppendData(part.Span);
            Writing(() => file.Append(part.Span));
        }

        var digest = Convert.ToHexStringLower(hash.GetCurrentHash());
        return new Artifact($"{Folder}/{digest}", digest, Writing(() => file.Commit(digest)));
    }

    private T Writing<T>(Func<T> write)
    {
        try
        {
            return write();
        }
        catch (Exception error) when (IsFileFault(error))
        {
            throw new RegistryException(
                RegistryFailure.Unavailable,
                $"Cannot store a file in {root}: {error.Message} Check the folder's free space and permissions.",
                error);
        }
    }

    private FileStream Open(Artifact artifact)
    {
        try
        {
            return File.OpenRead(PathOf(artifact));
        }
        catch (Exception error) when (IsFileFault(error))
        {
            throw Unreadable(artifact, error);
        }
    }

    private string PathOf(Artifact artifact) => Path.Combine(root, artifact.Key);

    private static string Digest(ReadOnlySpan<byte> content) => Convert.ToHexStringLower(SHA256.HashData(content));

    private static bool IsFileFault(Exception error) => error is IOException or UnauthorizedAccessException;

    private static RegistryException Unreadable(Artifact artifact, Exception error) => IsMissing(error)
        ? Damaged(artifact, "is missing")
        : new(RegistryFailure.Unavailable, $"Cannot read the file artifacts/{artifact.Key}: {error.Message}", error);

    private static RegistryException Mismatched(Artifact artifact) =>
        Damaged(artifact, "is damaged: its content does not match its checksum");

    private static bool IsMissing(Exception error) => error is FileNotFoundException or DirectoryNotFoundException;

    private static RegistryException Damaged(Artifact artifact, string state) => new(
        RegistryFailure.Damaged,
        $"The file artifacts/{artifact.Key} in the home folder {state}. Restore it from a backup, or register the " +
        "model again.");
}

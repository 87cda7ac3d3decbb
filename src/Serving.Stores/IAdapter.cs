namespace Serving.Stores;

/// <summary>What a failed call means.</summary>
public enum Fault
{
    /// <summary>The file is not there.</summary>
    Missing,

    /// <summary>The same call will fail again, as with a wrong password.</summary>
    Lasting,

    /// <summary>The same call may work in a moment.</summary>
    Passing,

    /// <summary>The store is well, but asks for a slower pace. Some allow one write a second to each key.</summary>
    Throttled,
}

/// <summary>A failure whose meaning its adapter has already worked out.</summary>
public class StoreException(Fault fault, string message) : Exception(message)
{
    public Fault Fault { get; } = fault;
}

/// <summary>
/// Speaks one protocol on several threads at once. Each call is one attempt, with no
/// retry or time-out of its own, and throws whatever its library does. A path starts at the server's or the bucket's
/// root, without a slash.
/// </summary>
public interface IAdapter : IDisposable
{
    Task DownloadAsync(string path, Stream target, CancellationToken cancellation);

    /// <summary>Makes any folders, and replaces any file. No reader sees a part. The content can seek.</summary>
    Task UploadAsync(string path, Stream content, CancellationToken cancellation);

    /// <summary>Whether content of this size is sent in parts, which the store joins before it answers.</summary>
    bool UploadsInParts(long size) => false;

    /// <returns>Null for a folder.</returns>
    Task<StoredArtifact?> FindAsync(string path, CancellationToken cancellation);

    /// <summary>The files at any depth, by their paths. A folder that does not exist has none.</summary>
    IAsyncEnumerable<StoredArtifact> ListAsync(string folder, CancellationToken cancellation);

    Task DeleteAsync(string path, CancellationToken cancellation);

    /// <returns>Null unless the error is of the adapter's own library.</returns>
    Fault? Diagnose(Exception failure);
}

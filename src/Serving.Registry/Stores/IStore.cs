using Serving.Stores;

namespace Serving.Registry.Stores;

/// <summary>
/// Files by key, a path with slashes. Any number of threads may call it. It fails only with
/// <see cref="RegistryException"/>, which holds no secret.
/// </summary>
internal interface IStore : IDisposable
{
    /// <summary>What messages call a file.</summary>
    string NameOf(string key);

    /// <summary>Starts a local file that is to get a key directly within the folder.</summary>
    DurableFile Stage(string folder);

    /// <summary>Gives the key this content and a new time. Readers never see a part of it.</summary>
    Task CommitAsync(DurableFile file, string key, CancellationToken cancellation);

    /// <returns>A stream that can seek, or null if there is no such file.</returns>
    Task<Stream?> OpenAsync(string key, CancellationToken cancellation);

    /// <returns>Null if there is no such file, or it is a folder.</returns>
    Task<StoredArtifact?> FindAsync(string key, CancellationToken cancellation);

    /// <summary>The files at any depth within a folder, which need not exist.</summary>
    Task<List<StoredArtifact>> ListAsync(string folder, CancellationToken cancellation);

    /// <summary>A file that is not there is no error.</summary>
    Task DeleteAsync(string key, CancellationToken cancellation);
}

using Serving.Stores;

namespace Serving.Registry.Stores;

/// <summary>A remote file or folder, downloaded to where only this user can read it, until this is disposed.</summary>
public sealed class LocalCopy : IDisposable
{
    private readonly string folder;

    private LocalCopy(StoreUrl url)
    {
        folder = LocalDisk.Write(System.IO.Path.GetTempPath(), () => Directory.CreateTempSubdirectory("serving-"))
            .FullName;
        (Source, Path) = (url.ToString(), System.IO.Path.Combine(folder, "copy"));

        // A second Ctrl+C ends the process without unwinding.
        AppDomain.CurrentDomain.ProcessExit += Discard;
    }

    /// <summary>The URL without its credentials and options.</summary>
    public string Source { get; }

    public string Path { get; }

    /// <exception cref="InvalidUrlException">The URL has a mistake.</exception>
    /// <exception cref="RegistryException">Nothing is there, or the store fails.</exception>
    public static async Task<LocalCopy> DownloadAsync(string url, CancellationToken cancellation = default)
    {
        var remote = StoreUrl.Parse(url);
        var copy = new LocalCopy(remote);
        try
        {
            using var store = new RemoteStore(remote, copy.folder);
            await Parallel.ForEachAsync(
                await copy.ListAsync(store, isRoot: remote.Path == "", cancellation),
                new ParallelOptions { MaxDegreeOfParallelism = 4, CancellationToken = cancellation },
                async (file, stop) => await copy.DownloadAsync(store, file, stop));
            return copy;
        }
        catch
        {
            copy.Dispose();
            throw;
        }
    }

    public void Dispose()
    {
        AppDomain.CurrentDomain.ProcessExit -= Discard;
        Discard(null, EventArgs.Empty);
    }

    // An object store has no folders, so tools stand an empty object in for each, in one of three ways.
    private static List<StoredArtifact> WithoutFolderMarkers(List<StoredArtifact> files)
    {
        var folders = files.SelectMany(file => FoldersOf(file.Key)).ToHashSet();
        bool IsMarker(string key) =>
            key is "" or [.., '/'] || key.EndsWith("_$folder$", StringComparison.Ordinal) || folders.Contains(key);
        return files.FindAll(file => file.Size > 0 || !IsMarker(file.Key));
    }

    private static IEnumerable<string> FoldersOf(string key) =>
        key.Index().Where(letter => letter.Item == '/').Select(slash => key[..slash.Index]);

    private void Discard(object? sender, EventArgs details) =>
        LocalDisk.Try(() => Directory.Delete(folder, recursive: true));

    private async Task<List<StoredArtifact>> ListAsync(RemoteStore store, bool isRoot, CancellationToken cancellation)
    {
        var file = isRoot ? null : await store.FindAsync("", cancellation);
        if (file is not { Size: > 0 } && WithoutFolderMarkers(await store.ListAsync("", cancellation)) is [_, ..] files)
        {
            return files.Find(part => part.Key == "" || !StoreUrl.IsPlain(part.Key.Replace('\\', '/'))) is { } odd
                ? throw RegistryException.Invalid(
                    $"Cannot read {Source}: {Wording.Quote(odd.Key)} in it is no name for a file. Rename it.")
                : files;
        }

        return [file ?? throw RegistryException.NotFound($"Cannot read {Source}: there is no such file or folder.")];
    }

    private async Task DownloadAsync(RemoteStore store, StoredArtifact file, CancellationToken cancellation)
    {
        await using var content = await store.OpenAsync(file.Key, cancellation);
        if (content?.Length != file.Size)
        {
            throw new RegistryException(
                RegistryFailure.Unavailable,
                $"Cannot read {store.NameOf(file.Key)}: it changed or was cut short meanwhile. Try again.");
        }

        var target = new FileInfo(System.IO.Path.Join(Path, file.Key));
        LocalDisk.Write(folder, () =>
        {
            target.Directory!.Create();
            using var written = target.Open(FileMode.CreateNew, FileAccess.Write);
            content.CopyTo(written);
        });
    }
}

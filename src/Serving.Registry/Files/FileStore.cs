using System.Collections.Immutable;
using Microsoft.EntityFrameworkCore;
using Serving.Registry.Database;

namespace Serving.Registry;

/// <summary>A file or folder directly inside a folder.</summary>
/// <param name="Size">Null for a folder.</param>
public sealed record FileEntry(string Name, long? Size);

/// <summary>The tree of <see cref="ArtifactPaths"/>. A folder exists while it has a file.</summary>
public sealed class FileStore
{
    private readonly RegistryDatabase database;
    private readonly ArtifactStore artifacts;

    internal FileStore(RegistryDatabase database, ArtifactStore artifacts)
    {
        this.database = database;
        this.artifacts = artifacts;
    }

    /// <summary>The file appears, or is replaced, once all of its content is on disk.</summary>
    public async Task<Artifact> WriteAsync(string path, Stream content, CancellationToken cancellation = default)
    {
        path = Writable(path);
        var artifact = await artifacts.WriteAsync(content, cancellation);
        return await database.WriteAsync(
            async context =>
            {
                await CheckIsFreeAsync(context, path, cancellation);
                await context.SetFileAsync(path, artifact, cancellation);
                return artifact;
            },
            cancellation);
    }

    public Task<Artifact?> FindAsync(string path, CancellationToken cancellation = default) => database.ReadAsync(
        async context => (await context.Files.FindAsync([ArtifactPaths.Normalise(path)], cancellation))?.ToRecord(),
        cancellation);

    /// <summary>Every file in a folder at any depth, by its path from there.</summary>
    public Task<IReadOnlyDictionary<string, Artifact>> GetAllAsync(
        string folder, CancellationToken cancellation = default) =>
        database.ReadAsync<IReadOnlyDictionary<string, Artifact>>(
            async context =>
            {
                var root = ArtifactPaths.Normalise(folder);
                var rows = await context.FilesBelow(root).AsNoTracking().ToListAsync(cancellation);
                return rows.ToImmutableSortedDictionary(
                    row => row.Path[root.Length..].TrimStart('/'), row => row.ToRecord(), StringComparer.Ordinal);
            },
            cancellation);

    /// <summary>What is directly inside, by name. A file or an absent path has nothing.</summary>
    public async Task<IReadOnlyList<FileEntry>> ListAsync(string folder, CancellationToken cancellation = default) =>
    [
        .. (await GetAllAsync(folder, cancellation))
            .Select(file => file.Key.Split('/') is [var name, _, ..]
                ? new FileEntry(name, null)
                : new FileEntry(file.Key, file.Value.Size))
            .Distinct()
            .OrderBy(entry => entry.Name, StringComparer.Ordinal),
    ];

    /// <summary>Deletes a file, or a folder with all that is in it.</summary>
    public Task DeleteAsync(string path, CancellationToken cancellation = default) => database.WriteAsync(
        async context =>
        {
            var target = Writable(path);
            return await context.Files.Where(row => row.Path == target).ExecuteDeleteAsync(cancellation)
                + await context.DeleteFolderAsync(target, cancellation);
        },
        cancellation);

    private static string Writable(string path)
    {
        path = ArtifactPaths.Normalise(path);
        return path.Split('/')[0] is "" or ArtifactPaths.Versions
            ? throw RegistryException.Invalid(
                $"The path {Wording.Quote(path)} cannot be changed: the store's root and its versions' files are " +
                "fixed. Log to a run, and register another version.")
            : path;
    }

    // Neither could be downloaded beside the other.
    private static async Task CheckIsFreeAsync(RegistryContext context, string path, CancellationToken cancellation)
    {
        var folders = path.Index().Where(letter => letter.Item == '/').Select(slash => path[..slash.Index]).ToList();
        if (await context.FilesBelow(path).AnyAsync(cancellation)
            || await context.Files.AnyAsync(row => folders.Contains(row.Path), cancellation))
        {
            throw RegistryException.Invalid(
                $"Writing {Wording.Quote(path)} would make one name both a file and a folder. Choose another path.");
        }
    }
}

using System.IO.Compression;
using Serving.Inference;
using Serving.Inference.Files;
using Serving.Inference.Schema;

namespace Serving.Formats.Sources;

/// <summary>
/// The files of a model that is a folder or a zip. Paths use <c>/</c> and are only ever looked up in the listing,
/// so nothing that a model names can reach outside it. A zip is never unpacked to disk.
/// </summary>
internal sealed class ModelFolder
{
    // Bounds the depth of whatever recurses into folders.
    private const int LongestPath = 1024;

    private readonly SortedDictionary<string, Func<byte[]>> files;

    public ModelFolder(IEnumerable<KeyValuePair<string, Func<byte[]>>> listing)
    {
        files = new(StringComparer.Ordinal);
        foreach (var (path, read) in listing.Where(file => !IsLitter(file.Key)))
        {
            Limits.ArchiveEntries.RequireOfModel(files.Count + 1);
            InvalidModelException.ThrowUnless(path.Length <= LongestPath, "The model has a path that is too long.");
            if (!files.TryAdd(path, read))
            {
                throw new InvalidModelException($"The model holds the file {UserText.Quote(path)} twice.");
            }
        }
    }

    /// <summary>Every file at any depth, in ordinal order, without hidden files and checksums.</summary>
    public IReadOnlyCollection<string> Files => files.Keys;

    public IReadOnlyDictionary<string, Func<byte[]>> Readers => files;

    /// <summary>The names of the folders directly inside.</summary>
    public IEnumerable<string> Folders =>
        files.Keys.Where(path => path.Contains('/')).Select(path => path[..path.IndexOf('/')]).Distinct();

    public static ModelFolder FromDirectory(string root)
    {
        var found = FolderFiles.Enumerate(root, skipped: FileAttributes.Hidden | FileAttributes.System)
            .TakeWhile((_, index) => index <= Limits.ArchiveEntries.Value)
            .ToList();
        Limits.ArchiveEntries.RequireOfModel(found.Count);
        if (found.Find(file => file.IsLink) is { } link)
        {
            throw new InvalidModelException(link.WhyNotFollowed);
        }

        Unpacker.RequireWithinLimit(found.Sum(file => (double)file.Length));
        return new(found.Select(file => KeyValuePair.Create(file.Name, () => File.ReadAllBytes(file.FullPath))));
    }

    public static ModelFolder FromZip(byte[] zip)
    {
        Limits.ArchiveEntries.RequireOfModel(ZipEntries.Count(new MemoryStream(zip)));
        var archive = Unpacker.Guard(() => new ZipArchive(new MemoryStream(zip)));
        var entries = Unpacker.Guard(() => archive.Entries.Where(entry => entry.Name.Length > 0).ToList());
        Unpacker.RequireWithinLimit(entries.Sum(entry => (double)entry.Length));
        return new(entries.Select(entry => KeyValuePair.Create(
            string.Join('/', entry.FullName.Split('/', '\\').Where(part => part is not ("" or "."))),
            () => Unpacker.Read(entry))));
    }

    /// <summary>Only the files that are read count towards the limit.</summary>
    public static ModelFolder FromStored(IEnumerable<StoredFile> stored)
    {
        var bytesRead = 0.0;
        return new(stored.Select(file => KeyValuePair.Create(file.Path, () =>
        {
            Unpacker.RequireWithinLimit(bytesRead += file.Size);
            return file.Read();
        })));
    }

    public bool Contains(string path) => files.ContainsKey(path);

    /// <exception cref="InvalidModelException">There is no such file.</exception>
    public byte[] Read(string path) => files.TryGetValue(path, out var read)
        ? read()
        : throw new InvalidModelException($"The model lacks its file {UserText.Quote(path)}. Copy the whole folder.");

    /// <summary>The files below a path; none if there is no such folder.</summary>
    public ModelFolder Folder(string path) => new(files
        .Where(file => file.Key.StartsWith(path + "/", StringComparison.Ordinal))
        .Select(file => KeyValuePair.Create(file.Key[(path.Length + 1)..], file.Value)));

    private static bool IsLitter(string path) =>
        path.Split('/').Any(part => part.StartsWith('.') || part == "__MACOSX");
}
